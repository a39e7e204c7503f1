import { existsSync } from 'node:fs';
import { isStream } from '../hardware/files/output.js';
import { InputError } from '../src/errors.js';
import type { Engine } from './engine.js';
import type { Point } from './experiment.js';
import { runPoint, shareDone } from './monte-carlo.js';
import { COOPWAVE_VERSION, type PointResult, pointResult, tallyIn } from './result.js';

/** An experiment's points, as far as they have been run. */
export class Simulation {
  readonly results: PointResult[];

  /** `earlier` are the results of the same points, from a run that was interrupted. */
  constructor(points: readonly Point[], earlier: readonly PointResult[] = []) {
    this.results = points.map((point, k) => pointResult(point, earlier[k] && tallyIn(earlier[k])));
  }

  /** Runs to the end, pausing after each batch with how many points are done, fractions included. */
  async *run(engine: Engine): AsyncGenerator<number, void> {
    for (const [k, point] of this.results.entries()) {
      for await (const tally of runPoint(point, engine, tallyIn(point))) {
        this.results[k] = pointResult(point, tally);
        yield k + shareDone(point.settings, tally);
      }
    }
  }
}

/** What an interrupted run of these points left in `path`. A finished result, or any other file, is there to be replaced. */
export async function interruptedRun(
  path: string,
  points: readonly Point[],
): Promise<readonly PointResult[] | undefined> {
  if (isStream(path) || !existsSync(path)) return undefined;
  const { readResult } = await import('./result-file.js');
  const earlier = await readResult(path).catch(() => undefined);
  if (!earlier || earlier.complete) return undefined;

  const identity = (each: readonly Point[]): string =>
    JSON.stringify(each.map(({ settings, snrDb }) => [settings, snrDb]));
  const otherVersion = earlier.coopwave !== COOPWAVE_VERSION;
  if (!otherVersion && identity(earlier.points) === identity(points)) return earlier.points;
  throw new InputError(
    `${path} holds an unfinished run ${otherVersion ? `by coopwave ${earlier.coopwave}` : 'with other settings'}; ` +
      'repeat its command to finish it, write to another file, or pass --restart to replace it',
  );
}
