import { hasMultipath } from '../../src/channel/environment-fields.js';
import { fromDb } from '../../src/dsp/decibels.js';
import type { Complex } from '../../src/dsp/iq.js';
import { Random } from '../../src/dsp/random.js';
import { InputError } from '../../src/errors.js';
import { scratch } from '../../src/kernels/runtime.js';
import type { ImperfectCsi } from '../../src/scheme/imperfect-csi.js';
import type { Medium } from '../../src/scheme/medium.js';
import type { TrialOutcome } from '../../src/scheme/outcome.js';
import { trialOf } from '../../src/scheme/simulator.js';
import { isReference, withoutHash } from '../../src/scheme/user-code.js';
import { schemeNamed } from '../../src/scheme-table.js';
import { CHANNEL_FIELDS, correlationOf } from '../channel-fields.js';
import type { PointSettings } from '../experiment.js';
import { drawsFor, lawOf, type Sampler } from './fades.js';
import { fitProposal } from './importance.js';
import { type NamedFiles, readNamedFiles } from './named-files.js';
import { symbolMedium } from './symbol-medium.js';
import { merged, type Tally, tallyOf } from './tally.js';
import { channelModelOf } from './traced.js';
import { type OnHeard, waveformMedia } from './waveform-medium.js';

/** Some consecutive blocks of one point. Its result depends on nothing else, so it can run anywhere. */
export interface Batch {
  readonly settings: PointSettings;
  readonly snrDb: number;
  readonly first: number;
  readonly count: number;
  /** From the main thread. Without them, the settings' files are read here. */
  readonly files?: NamedFiles;
}

/** Beyond this many in a block, the pilot could not tell which of them matter. */
const MAX_WEIGHTED_FADES = 64;

/** Runs one block from its seed. With importance sampling it also gives the block's weight. */
type Runner = (
  seed: readonly number[],
  block: number,
  onHeard?: OnHeard,
) => { outcomes: TrialOutcome[]; weight?: number };

function requireMeaning(settings: PointSettings, hasPlan: boolean, fades: number): void {
  const name = withoutHash(settings.scheme);
  const wanted = settings.sampling
    ? 'sampling importance'
    : settings.fading
      ? `fading ${settings.fading}`
      : correlationOf(settings) !== undefined && 'outdated CSI';
  if (correlationOf(settings) !== undefined && !hasPlan)
    throw new InputError(`outdated CSI is for a planner, and ${name} has no plan; leave it out`);
  if (wanted && fades === 0)
    throw new InputError(
      `${wanted} needs block fades, and ${name} draws none; use blockFading, or random.complexGaussian() in its channel`,
    );
  if (settings.sampling && fades > MAX_WEIGHTED_FADES)
    throw new InputError(
      `sampling importance takes up to ${MAX_WEIGHTED_FADES} fades a block, and ${name} has ${fades}; use plain sampling`,
    );
}

async function runnerOf(given: PointSettings, snr: number, files?: NamedFiles): Promise<Runner> {
  const settings =
    given.csiDoppler === undefined ? given : { ...given, csiDoppler: undefined, csiCorrelation: correlationOf(given) };
  const protocol = await schemeNamed(settings.scheme).protocol(settings, snr);
  const { trace, recording } = files ?? (await readNamedFiles(settings, () => protocol.nodes));
  const [trial, law] = [trialOf(protocol, channelModelOf(protocol, trace)), lawOf(settings)];
  const waveformMedium = waveformMedia(settings, snr, recording);
  // A user's code may keep an array for later, which kernel memory does not allow.
  const scope = Object.values(settings).some(isReference) ? <T>(job: () => T): T => job() : scratch;
  // What a bystander receives cannot change a result of our own schemes, so the time for it is saved.
  const withBystanders = isReference(settings.scheme);
  const run = (
    level: string,
    seed: readonly number[],
    block: number,
    { random, imperfect }: { random: Random; imperfect?: ImperfectCsi },
    onHeard?: OnHeard,
  ): TrialOutcome[] => {
    let outcomes: TrialOutcome[] = [];
    // The outcomes hold no array, so they need not be copied out of the scope.
    const over = (medium: Medium): void => {
      outcomes = trial(snr, medium, random, block, imperfect);
    };
    if (level === 'waveform') over(waveformMedium([...seed, 1], onHeard, withBystanders));
    else scope(() => over(symbolMedium(new Random(...seed, 1), withBystanders ? new Random(...seed, 2) : undefined)));
    return outcomes;
  };
  if (!hasMultipath(settings) && !Object.keys(CHANNEL_FIELDS).some((name) => name in settings))
    return (seed, block, onHeard) => ({
      outcomes: run(settings.level, seed, block, { random: new Random(...seed, 0) }, onHeard),
    });

  const sampled = (
    level: string,
    sampler: Sampler,
    seed: readonly number[],
    block: number,
    onHeard?: OnHeard,
  ): { fades: readonly Complex[]; outcomes: TrialOutcome[] } => {
    const draws = drawsFor(settings, law, sampler, [...seed, 0]);
    const outcomes = run(level, seed, block, draws, onHeard);
    requireMeaning(settings, protocol.plan !== undefined, draws.random.drawn.length);
    return { fades: draws.random.drawn, outcomes };
  };
  const proposal =
    settings.sampling && fitProposal(law, snr, (sampler, block) => sampled('symbol', sampler, [block], block));
  const plain: Sampler = (random) => () => (hasMultipath(settings) ? { re: 1, im: 0 } : law.draw(random));
  return (seed, block, onHeard) => {
    const { fades, outcomes } = sampled(settings.level, proposal?.sampler ?? plain, seed, block, onHeard);
    return { outcomes, weight: proposal?.weight(fades) };
  };
}

/** Of the latest points, since one thread may serve several runs, and a pilot takes seconds. */
const runners = new Map<string, Promise<Runner>>();
const MAX_RUNNERS = 16;

/**
 * Each block's random numbers derive from the seed, the SNR and the block's number. So curves that share a seed meet
 * the same fades, which makes their differences sharper than their own intervals suggest.
 */
export async function runBatch({ settings, snrDb, first, count, files }: Batch, onHeard?: OnHeard): Promise<Tally> {
  const key = JSON.stringify([{ ...settings, seed: 0, blocks: 0 }, snrDb]);
  const made = runners.get(key) ?? runnerOf(settings, fromDb(snrDb), files);
  runners.delete(key);
  if (runners.set(key, made).size > MAX_RUNNERS) runners.delete(runners.keys().next().value ?? key);
  const runner = await made;
  const point = [...new Random(settings.seed, String(snrDb)).words(2)];
  const run = (block: number): Tally => {
    const { outcomes, weight } = runner([...point, Math.floor(block / 2 ** 32), block], block, onHeard);
    return tallyOf(outcomes, block, weight);
  };
  let tally = run(first);
  for (let block = first + 1; block < first + count; block++) tally = merged(tally, run(block));
  return tally;
}
