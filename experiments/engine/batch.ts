import { faultSettings } from '../../src/channel/fields.js';
import { fromDb } from '../../src/dsp/decibels.js';
import type { Iq } from '../../src/dsp/iq.js';
import { Random } from '../../src/dsp/random.js';
import { scratch } from '../../src/kernels/runtime.js';
import type { Outcome } from '../../src/scheme/outcome.js';
import { type BlockTrial, type Medium, trialOf } from '../../src/scheme/simulator.js';
import { isReference } from '../../src/scheme/user-code.js';
import { schemeNamed } from '../../src/schemes/table.js';
import type { PointSettings } from '../experiment.js';
import { symbolMedium, waveformMedium } from './media.js';
import { merged, type Tally, tallyOf } from './tally.js';

/** Some consecutive blocks of one point. Its result depends on nothing else, so it can run anywhere. */
export interface Batch {
  readonly settings: PointSettings;
  readonly snrDb: number;
  readonly first: number;
  readonly count: number;
}

let latest: { key: string; trial: BlockTrial } | undefined;

async function trialFor(settings: PointSettings, snrDb: number): Promise<BlockTrial> {
  const key = JSON.stringify([settings, snrDb]);
  const trial =
    latest?.key === key ? latest.trial : trialOf(await schemeNamed(settings.scheme).protocol(settings, fromDb(snrDb)));
  latest = { key, trial };
  return trial;
}

/**
 * Each block's random numbers derive from the seed, the SNR and the block's number. So curves that share a seed meet
 * the same fades, which makes their differences sharper than their own intervals suggest.
 */
export async function runBatch(
  { settings, snrDb, first, count }: Batch,
  onHeard?: (samples: Iq, users: readonly number[]) => void,
): Promise<Tally> {
  const trial = await trialFor(settings, snrDb);
  const point = [...new Random(settings.seed, String(snrDb)).words(2)];
  const faults = { ...faultSettings(settings), skew: settings.skew, skewCfoHz: settings.skewCfo };
  // A user's code may keep an array for later, which kernel memory does not allow.
  const scope = Object.values(settings).some(isReference) ? <T>(job: () => T): T => job() : scratch;
  const run = (block: number): Tally => {
    const [fades, noise] = [0, 1].map((stream) => new Random(...point, Math.floor(block / 2 ** 32), block, stream));
    let errors: Outcome[] = [];
    // The errors hold no array, so they need not be copied out of the scope.
    const over = (medium: Medium): void => {
      errors = trial(fromDb(snrDb), medium, fades, block);
    };
    if (settings.level === 'waveform') over(waveformMedium(faults, noise, onHeard));
    else scope(() => over(symbolMedium(noise)));
    return tallyOf(errors, block);
  };
  let tally = run(first);
  for (let block = first + 1; block < first + count; block++) tally = merged(tally, run(block));
  return tally;
}
