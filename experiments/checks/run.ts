import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Capture } from '../../hardware/captures/reader.js';
import { writeCapture } from '../../hardware/captures/writer.js';
import { attempt } from '../../hardware/files/file-errors.js';
import type { Engine } from '../engine/engine.js';
import { checkEmulated, requireAbleToFail, requireUser } from './emulated.js';
import { checkRecorded, openRecordings } from './recorded.js';
import type { Scenario } from './scenario-file.js';
import type { Verdict } from './verdict.js';

/** The chance that a file whose every true value is within its bounds fails all the same. */
const FALSE_ALARMS = 0.001;

export interface Checked extends Omit<Verdict, 'evidence'> {
  readonly seconds: number;
  /** Where the failing burst was saved. */
  readonly capture?: string;
}

async function saved({ name, evidence }: Verdict, number: number, folder: string): Promise<string | undefined> {
  if (!evidence) return undefined;
  attempt('write', folder, () => mkdirSync(folder, { recursive: true }));
  const path = join(
    folder,
    `${number}-${name
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '-')
      .slice(0, 60)}.sigmf-meta`,
  );
  await writeCapture(path, evidence.samples, evidence);
  return path;
}

/** Finds every mistake in the scenarios before it runs the first. Failing bursts are saved in `folder`. */
export async function prepareChecks(
  scenarios: readonly Scenario[],
  folder: string,
  warn: (text: string) => void,
): Promise<{ inputs: string[]; run(engine: Engine): AsyncGenerator<Checked, void> }> {
  // Each bound gets an equal share of the false alarms, and uses one side of an interval.
  const bounds = scenarios.flatMap((each) =>
    'point' in each ? each.expectations.flatMap(({ min, max }) => [min, max]) : [],
  );
  const confidence = 1 - (2 * FALSE_ALARMS) / Math.max(1, bounds.filter((bound) => bound !== undefined).length);

  const recordings: Capture[] = [];
  const checks: ((engine: Engine) => Promise<Verdict>)[] = [];
  for (const scenario of scenarios) {
    if ('point' in scenario) {
      requireAbleToFail(scenario, confidence);
      requireUser(scenario);
      checks.push((engine) => checkEmulated(scenario, engine, confidence));
    } else {
      const captures = await openRecordings(scenario, warn);
      recordings.push(...captures);
      checks.push(() => checkRecorded(scenario, captures));
    }
  }

  return {
    inputs: recordings.flatMap(({ files }) => files),
    async *run(engine) {
      for (const [k, check] of checks.entries()) {
        const started = performance.now();
        const verdict = await check(engine);
        const { name, passed, findings } = verdict;
        yield {
          name,
          passed,
          findings,
          seconds: (performance.now() - started) / 1000,
          capture: await saved(verdict, k + 1, folder),
        };
      }
    },
  };
}
