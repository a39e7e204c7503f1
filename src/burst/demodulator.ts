// From a locked burst's samples to its header and payload: frequency, timing, matched filter, equaliser, phase.

import { type Iq, sampleCount, span } from '../dsp/iq.js';
import { mixed, times, timesConjugate } from '../dsp/mixing.js';
import { begin, kernels, lend, newFloats, reserve, takeFloats } from '../kernels/runtime.js';
import { type Mixture, NOTHING, type Observation } from '../modem/observation.js';
import type { Lock } from './acquisition.js';
import { layOut } from './builder.js';
import { equalised } from './equaliser.js';
import {
  burstCells,
  CELL_CONTENT,
  CELL_SYMBOLS,
  HEADER_SYMBOLS,
  LEADING_CELLS,
  PREAMBLE_CELLS,
  ROTATIONS,
} from './format.js';
import { demodulateHeader, type Overlap } from './header.js';
import { LEADING_SYMBOLS, overlapCells, separate } from './overlap.js';
import { matchedFilter, SAMPLES_PER_SYMBOL, type SymbolClock } from './pulse.js';
import { MAX_CLOCK_OFFSET, recoverClock } from './symbol-timing.js';
import { residualFrequency, type Track, track } from './tracking.js';

interface Sampled {
  readonly symbols: Iq;
  readonly clock: SymbolClock;
  readonly cyclesPerSample: number;
}

/** A burst's payload, and what the receiver measured on the way to it. */
export interface Demodulation extends Omit<Sampled, 'symbols'> {
  readonly payload: Observation;
  /** In the payload's place, where several sent at once. */
  readonly mixture?: Mixture;
  /** Es/N0 over the whole burst, after the equaliser. */
  readonly snr: number;
}

/** How many samples hold a burst's first `cells` cells, however slow its clock, and the matched filter's reach. */
export function samplesNeeded({ firstSymbol }: Lock, cells: number): number {
  return Math.ceil(firstSymbol + cells * CELL_SYMBOLS * SAMPLES_PER_SYMBOL * (1 + MAX_CLOCK_OFFSET)) + 16;
}

/** The content from `firstCell` on, scaled to unit noise. Symbols past the end of `symbols` have no gain. */
function observe(symbols: Iq, channel: Track, firstCell: number, count: number): Observation {
  const cells = Math.min(channel.gains.length - firstCell, Math.ceil(count / CELL_CONTENT));
  const heard = Math.min(count, cells * CELL_CONTENT);
  begin();
  const [content, contentGains] = [reserve(8 * (count + CELL_CONTENT)), reserve(4 * (count + CELL_CONTENT))];
  const [cos, sin, gains, noises] = [channel.cos, channel.sin, channel.gains, channel.noiseVariances].map(
    (values) => lend(values) + 8 * firstCell,
  );
  kernels.derotate(
    lend(span(symbols, firstCell * CELL_SYMBOLS)),
    cos,
    sin,
    gains,
    noises,
    cells,
    content,
    contentGains,
  );
  return {
    symbols: takeFloats(content, 2 * count).fill(0, 2 * heard),
    gains: takeFloats(contentGains, count).fill(0, heard),
    noiseVariance: 1,
  };
}

/** A burst's symbols, at rest but for what tracking will find. `reference` is as for `demodulate`. */
function sampleSymbols(window: Iq, lock: Lock, reference: Iq, knownCells: number): Sampled {
  const samples = mixed(window, -lock.cyclesPerSample);
  const clock = recoverClock(samples, lock);
  const symbols = matchedFilter(samples, clock, sampleCount(reference));
  const residual = residualFrequency(timesConjugate(symbols, reference), knownCells);
  return { symbols: mixed(symbols, -residual), clock, cyclesPerSample: lock.cyclesPerSample + residual / clock.period };
}

/** `reference` is the burst as sent if its content from `knownCells` on were all ones. */
function demodulate(
  symbols: Iq,
  reference: Iq,
  knownCells: number,
  count: number,
): { heard: Observation; channel: Track } {
  const stripped = timesConjugate(symbols, reference);
  const channel = track(stripped, knownCells);
  return { heard: observe(stripped, channel, knownCells, count), channel };
}

/** The preamble and header as they would have come through the tracked channel, with no echo and no noise. */
function expectedStart(reference: Iq, { cos, sin, gains }: Track): Iq {
  const carrier = newFloats(2 * LEADING_CELLS * CELL_SYMBOLS);
  for (let n = 0; n < sampleCount(carrier); n++) {
    const cell = Math.floor(n / CELL_SYMBOLS);
    carrier[2 * n] = gains[cell] * cos[cell];
    carrier[2 * n + 1] = gains[cell] * sin[cell];
  }
  return times(carrier, reference);
}

function snrOf({ gains, noiseVariances }: Track): number {
  let [signal, noise] = [0, 0];
  for (let cell = 0; cell < gains.length; cell++) {
    signal += gains[cell] ** 2;
    noise += noiseVariances[cell];
  }
  return signal / noise;
}

/** The header's bytes, if they pass their CRC. */
export function readHeader(window: Iq, lock: Lock): Uint8Array | undefined {
  const reference = span(ROTATIONS, 0, LEADING_CELLS * CELL_SYMBOLS);
  const { symbols } = sampleSymbols(window, lock, reference, PREAMBLE_CELLS);
  return demodulateHeader(demodulate(symbols, reference, PREAMBLE_CELLS, HEADER_SYMBOLS).heard);
}

/** The header, now known, serves as training. `window` may end early, as a capture that was cut does. */
export function readPayload(
  window: Iq,
  lock: Lock,
  headerBytes: Uint8Array,
  payloadSymbols: number,
): Demodulation & Pick<Track, 'intactCells'> {
  const cellsHeard = Math.round((sampleCount(window) - lock.firstSymbol) / (CELL_SYMBOLS * SAMPLES_PER_SYMBOL));
  const cells = Math.max(LEADING_CELLS, Math.min(cellsHeard, burstCells(payloadSymbols)));
  const reference = newFloats(2 * cells * CELL_SYMBOLS);
  reference.set(span(ROTATIONS, 0, cells * CELL_SYMBOLS));
  reference.set(layOut(LEADING_CELLS, headerBytes));
  const { symbols, clock, cyclesPerSample } = sampleSymbols(window, lock, reference, LEADING_CELLS);

  const plain = demodulate(symbols, reference, LEADING_CELLS, payloadSymbols);
  const withoutEchoes = equalised(symbols, expectedStart(reference, plain.channel));
  const { heard, channel } = withoutEchoes
    ? demodulate(withoutEchoes, reference, LEADING_CELLS, payloadSymbols)
    : plain;
  return {
    payload: heard,
    clock,
    cyclesPerSample,
    snr: snrOf(channel),
    intactCells: plain.channel.intactCells,
  };
}

/** All the senders of an overlap, from the lock on one of them. Its own window begins `earlier` samples into `window`. */
export function readOverlap(
  window: Iq,
  earlier: number,
  lock: Lock,
  { place, count }: Overlap,
  payloadSymbols: number,
): Demodulation {
  const samples = mixed(window, -lock.cyclesPerSample);
  const { firstSymbol, period } = recoverClock(span(samples, earlier), lock);
  const clock = { firstSymbol: earlier + firstSymbol - place * LEADING_SYMBOLS * period, period };
  const symbols = matchedFilter(samples, clock, overlapCells(payloadSymbols, count) * CELL_SYMBOLS);
  return {
    ...separate(symbols, payloadSymbols, count),
    payload: NOTHING,
    clock,
    cyclesPerSample: lock.cyclesPerSample,
  };
}
