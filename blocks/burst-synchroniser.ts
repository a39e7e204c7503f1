import { map, type OperatorFunction, pipe } from 'rxjs';
import { toDb } from '../src/dsp/decibels.js';
import type { Iq } from '../src/dsp/iq.js';
import type { Mixture, Observation } from '../src/modem/observation.js';
import { checkedLink, type Link } from '../src/waveform/link.js';
import type { FoundBurst } from '../src/waveform/single-carrier/body-reader.js';
import { ERASED, payloadBefore } from '../src/waveform/single-carrier/damage/erasures.js';
import { extensionSymbols } from '../src/waveform/single-carrier/extension.js';
import { CELL_SYMBOLS } from '../src/waveform/single-carrier/format.js';
import { type Header, senderName } from '../src/waveform/single-carrier/header.js';
import { overlapCells } from '../src/waveform/single-carrier/overlap.js';
import { SAMPLES_PER_SYMBOL } from '../src/waveform/single-carrier/pulse.js';
import { type Miss, Synchroniser } from '../src/waveform/single-carrier/synchroniser.js';
import { block } from './block.js';
import { splitter } from './rechunker.js';

/** A burst whose header was read, with what the receiver measured of it. */
export interface ReceivedBurst {
  readonly header: Header;
  readonly payload: Observation;
  /** Where several sent at once, the payload is empty and this holds them all. The header is that of the first one found. */
  readonly mixture?: Mixture;
  /** With a mixture: by how much each sender came after that first one, if its preamble was found. */
  readonly lateSymbols?: readonly (number | undefined)[];
  /** `bs`, `relay`, `user1` ... */
  readonly from: string;
  /** The centre of its first symbol, counted in samples at the link's rate. */
  readonly sample: number;
  /** The same with its fraction. */
  readonly exactSample: number;
  /** Its length, in the same samples. */
  readonly samples: number;
  /** Es/N0 of the last hop, after the equaliser. */
  readonly snrDb: number;
  /** How far the carrier lay above where the link expected it. */
  readonly cfoHz: number;
  /** How much faster the sender's symbol clock ran than the receiver's. */
  readonly clockPpm: number;
  /** In seconds: the RMS delay spread, if it came over many paths. */
  readonly delaySpread?: number;
  /** The share of it that pulses of interference hit, if any did. */
  readonly pulseShare?: number;
  /** How far above its final frequency it began, if its carrier was still settling. */
  readonly settlingHz?: number;
  /** Whether its I and Q had changed places, so that its spectrum was inverted. */
  readonly inverted?: boolean;
  /** Whether its preamble was cut off or damaged, so that it was found by its header's pilots. */
  readonly lacksPreamble?: boolean;
  /**
   * Where its samples did not follow one another: at about which `sample` and which symbol of its payload, how many
   * samples were `inserted` there or else dropped, and whether it was `inverted` from there on.
   */
  readonly slips?: readonly { sample: number; payloadSymbol: number; inserted: number; inverted: boolean }[];
  /** If `taps` was asked for: the channel, as in a `BurstRecord`. */
  readonly taps?: Iq;
}

function inLinkUnits(burst: FoundBurst, { sampleRate, symbolRate }: Link): ReceivedBurst {
  const { header, payload, mixture, lateSymbols, clock, cyclesPerSample, snr, delaySpread, hits, settling, taps } =
    burst;
  const workingRate = SAMPLES_PER_SYMBOL * symbolRate;
  const inSamples = (working: number): number => (working * sampleRate) / workingRate;
  const cells = overlapCells(extensionSymbols(header) + header.payloadSymbols, header.overlap?.count ?? 1);
  const length = burst.slips.reduce((sum, { inserted }) => sum + inserted, cells * CELL_SYMBOLS * clock.period);
  const slips = burst.slips
    .filter(
      ({ inserted, orientation }, k) =>
        Math.abs(inSamples(inserted)) >= 0.5 || orientation !== (burst.slips[k - 1] ?? burst).orientation,
    )
    .map(({ sample, symbol, inserted, orientation }) => ({
      sample: Math.round(inSamples(sample)),
      payloadSymbol: Math.max(0, payloadBefore(symbol) - extensionSymbols(header)),
      inserted: Math.round(inSamples(inserted)),
      inverted: orientation !== 'upright',
    }));
  const pulses = hits?.filter((hit) => hit > 0 && hit < ERASED).length;
  return {
    header,
    payload,
    ...(mixture && { mixture, lateSymbols }),
    from: senderName(header.sender),
    sample: Math.max(0, Math.round(inSamples(clock.firstSymbol))),
    exactSample: inSamples(clock.firstSymbol),
    samples: Math.round(inSamples(length + Math.min(0, clock.firstSymbol))),
    snrDb: toDb(Math.max(snr, 1e-10)),
    cfoHz: cyclesPerSample * workingRate,
    clockPpm: (SAMPLES_PER_SYMBOL / clock.period - 1) * 1e6,
    ...(delaySpread !== undefined && { delaySpread: delaySpread / symbolRate }),
    ...(taps && { taps }),
    ...(hits && pulses && { pulseShare: pulses / hits.length }),
    ...(settling && { settlingHz: settling.firstOffset * symbolRate }),
    ...(burst.orientation !== 'upright' && { inverted: true }),
    ...(burst.lacksPreamble && { lacksPreamble: true }),
    ...(slips.length > 0 && { slips }),
  };
}

/**
 * Finds bursts in samples from `frontEnd`, and recovers each one's frequency, timing and phase from the samples
 * alone. The matched filter is in here, because it matches only after a burst's own frequency offset is removed.
 * `onMiss` hears of each preamble that led to no burst.
 * Each payload symbol is y = g s + n, with a real gain g and noise of variance 1. So Es/N0 is g².
 * @example burstSynchroniser({ sampleRate: 8e6 })
 */
export function burstSynchroniser(
  link: Partial<Link> = {},
  onMiss?: (miss: Miss) => void,
  { taps: withTaps = false }: { readonly taps?: boolean } = {},
): OperatorFunction<Iq, ReceivedBurst> {
  const checked = checkedLink(link);
  const captureSample =
    checked.offsetHz === 0 ? (SAMPLES_PER_SYMBOL * checked.symbolRate) / checked.sampleRate : undefined;
  return pipe(
    splitter(),
    block<Iq, FoundBurst>(() => new Synchroniser(onMiss, { withTaps, captureSample })),
    map((burst) => inLinkUnits(burst, checked)),
  );
}
