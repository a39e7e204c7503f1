// Simulating and plotting from a program. What only one of them needs is loaded when it is called.
import { InputError } from '../src/errors.js';
import { parsed, type Settings } from '../src/fields.js';
import type { Scheme } from '../src/scheme/scheme.js';
import type { CurveSettings } from './plots/curves.js';
import type { Result } from './results/result.js';

/** The keys of an experiment file, in camelCase. A scheme is a name, a module's path, or what `defineScheme` returned. */
export type SimulationSettings = Settings & {
  readonly scheme: string | Scheme;
  readonly snr: number | string | readonly number[];
};

export interface SimulationOptions {
  /** Threads; one for each core by default. A scheme that is passed as an object runs on the calling thread. */
  readonly workers?: number;
  /** Ends the run, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** After each batch: the share that is done, and a way to the result so far. */
  onProgress?(share: number, soFar: () => Result): void;
  /** Hears of settings that have no effect. By default they become process warnings. */
  onWarning?(text: string): void;
}

/** Measures one curve by Monte-Carlo simulation. The result is what `coopwave simulate --json` prints. */
export async function simulate(settings: SimulationSettings, options: SimulationOptions = {}): Promise<Result> {
  const { signal, onProgress, onWarning = process.emitWarning } = options;
  const [{ adoptScheme }, { referenceTo }, { allFields }, { pointsOf }, { localEngine }, { Simulation }] =
    await Promise.all([
      import('../modules/load.js'),
      import('../modules/settings.js'),
      import('./fields.js'),
      import('./experiment.js'),
      import('./engine/engine.js'),
      import('./engine/simulation.js'),
    ]);
  const { scheme, plan } = settings;
  const isObject = typeof scheme === 'object';
  const given = {
    ...settings,
    scheme: isObject ? adoptScheme(scheme) : await referenceTo(scheme),
    plan: await referenceTo(plan),
  };
  const fields = allFields();
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(fields, name));
  if (unknown)
    throw new InputError(`${unknown} is not a setting; they are the flags of coopwave simulate, in camelCase`);
  const points = pointsOf({ settings: parsed(fields, given) }, {}, onWarning);

  const simulation = new Simulation(points);
  const soFar = (): Result => simulation.result(undefined);
  signal?.throwIfAborted();
  const engine = await localEngine(isObject ? 1 : options.workers);
  try {
    for await (const done of simulation.run(engine)) {
      onProgress?.(done / points.length, soFar);
      signal?.throwIfAborted();
    }
  } finally {
    await engine.close();
  }
  return soFar();
}

/** Draws results as error-rate curves, and saves them as `out`, which ends in .svg or .png. A `name` tells results apart. */
export async function plot(
  results: Result | readonly (Result & { readonly name?: string })[],
  settings: Omit<CurveSettings, 'user'> & {
    readonly out: string;
    readonly user?: number | 'mean';
    readonly signal?: AbortSignal;
  },
): Promise<void> {
  const [{ curvesChart }, { savePicture }] = await Promise.all([
    import('./plots/curves.js'),
    import('./plots/render.js'),
  ]);
  const named = [results].flat().map((result, k) => ({ name: result.title ?? `result ${k + 1}`, ...result }));
  settings.signal?.throwIfAborted();
  await savePicture(settings.out, curvesChart(named, { ...settings, user: settings.user?.toString() }), []);
}
