import { map, type OperatorFunction, pipe } from 'rxjs';
import { extensionSymbols } from '../src/burst/extension.js';
import { CELL_SYMBOLS } from '../src/burst/format.js';
import { type Header, senderName } from '../src/burst/header.js';
import { checkedLink, type Link } from '../src/burst/link.js';
import { overlapCells } from '../src/burst/overlap.js';
import { SAMPLES_PER_SYMBOL } from '../src/burst/pulse.js';
import { type FoundBurst, type Miss, Synchroniser } from '../src/burst/synchroniser.js';
import { toDb } from '../src/dsp/decibels.js';
import type { Iq } from '../src/dsp/iq.js';
import type { Mixture, Observation } from '../src/modem/observation.js';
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
  /** If `taps` was asked for: the channel, as in a `BurstRecord`. */
  readonly taps?: Iq;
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
  const { sampleRate, symbolRate } = checkedLink(link);
  const workingRate = SAMPLES_PER_SYMBOL * symbolRate;
  return pipe(
    splitter(),
    block<Iq, FoundBurst>(() => new Synchroniser(onMiss, withTaps)),
    map(
      ({ header, payload, mixture, lateSymbols, clock, cyclesPerSample, snr, delaySpread, hits, settling, taps }) => ({
        header,
        payload,
        ...(mixture && { mixture, lateSymbols }),
        from: senderName(header.sender),
        sample: Math.max(0, Math.round((clock.firstSymbol * sampleRate) / workingRate)),
        exactSample: (clock.firstSymbol * sampleRate) / workingRate,
        samples: Math.round(
          (overlapCells(extensionSymbols(header) + header.payloadSymbols, header.overlap?.count ?? 1) *
            CELL_SYMBOLS *
            clock.period *
            sampleRate) /
            workingRate,
        ),
        snrDb: toDb(Math.max(snr, 1e-10)),
        cfoHz: cyclesPerSample * workingRate,
        clockPpm: (SAMPLES_PER_SYMBOL / clock.period - 1) * 1e6,
        ...(delaySpread !== undefined && { delaySpread: delaySpread / symbolRate }),
        ...(taps && { taps }),
        ...(hits && { pulseShare: hits.filter(Boolean).length / hits.length }),
        ...(settling && { settlingHz: settling.firstOffset * symbolRate }),
      }),
    ),
  );
}
