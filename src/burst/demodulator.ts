// From a locked burst's samples to its header and payload: frequency, timing, matched filter, phase.
import { type Iq, sampleCount, span } from '../dsp/iq.js';
import { mixed, timesConjugate } from '../dsp/mixing.js';
import type { Observation } from '../modem/observation.js';
import type { Lock } from './acquisition.js';
import { layOut } from './builder.js';
import {
  burstCells,
  CELL_CONTENT,
  CELL_SYMBOLS,
  contentPosition,
  HEADER_SYMBOLS,
  LEADING_CELLS,
  PREAMBLE_CELLS,
  ROTATIONS,
} from './format.js';
import { demodulateHeader } from './header.js';
import { matchedFilter, SAMPLES_PER_SYMBOL, type SymbolClock } from './pulse.js';
import { MAX_CLOCK_OFFSET, recoverClock } from './symbol-timing.js';
import { residualFrequency, type Track, track } from './tracking.js';

/** A burst's payload, and what the receiver measured on the way to it. */
export interface Demodulation {
  readonly payload: Observation;
  readonly clock: SymbolClock;
  readonly cyclesPerSample: number;
  /** Es/N0 over the whole burst. */
  readonly snr: number;
}

/** How many samples hold a burst's first `cells` cells, however slow its clock, and the matched filter's reach. */
export function samplesNeeded({ firstSymbol }: Lock, cells: number): number {
  return Math.ceil(firstSymbol + cells * CELL_SYMBOLS * SAMPLES_PER_SYMBOL * (1 + MAX_CLOCK_OFFSET)) + 16;
}

/** The content from `firstCell` on, scaled to unit noise. Symbols past the end of `symbols` have no gain. */
function observe(
  symbols: Iq,
  { cos, sin, gains, noiseVariances }: Track,
  firstCell: number,
  count: number,
): Observation {
  const heard = { symbols: new Float32Array(2 * count), gains: new Float32Array(count), noiseVariance: 1 };
  for (let cell = firstCell, n = 0; cell < gains.length; cell++) {
    const scale = 1 / Math.sqrt(noiseVariances[cell]);
    const re = cos[cell] * scale;
    const im = sin[cell] * scale;
    const gain = gains[cell] * scale;
    for (const end = Math.min(n + CELL_CONTENT, count); n < end; n++) {
      const at = 2 * contentPosition(firstCell, n);
      heard.symbols[2 * n] = symbols[at] * re + symbols[at + 1] * im;
      heard.symbols[2 * n + 1] = symbols[at + 1] * re - symbols[at] * im;
      heard.gains[n] = gain;
    }
  }
  return heard;
}

/** `reference` is the burst as sent if its content from `knownCells` on were all ones. */
function demodulate(window: Iq, lock: Lock, reference: Iq, knownCells: number, contentSymbols: number): Demodulation {
  const samples = mixed(window, -lock.cyclesPerSample);
  const clock = recoverClock(samples, lock);
  const stripped = timesConjugate(matchedFilter(samples, clock, sampleCount(reference)), reference);
  const residual = residualFrequency(stripped, knownCells);
  const symbols = mixed(stripped, -residual);
  const channel = track(symbols, knownCells);
  return {
    payload: observe(symbols, channel, knownCells, contentSymbols),
    clock,
    cyclesPerSample: lock.cyclesPerSample + residual / clock.period,
    snr: channel.gains.reduce((sum, gain) => sum + gain ** 2, 0) / channel.noiseVariances.reduce((sum, n) => sum + n),
  };
}

/** The header's bytes, if they pass their CRC. */
export function readHeader(window: Iq, lock: Lock): Uint8Array | undefined {
  const reference = span(ROTATIONS, 0, LEADING_CELLS * CELL_SYMBOLS);
  return demodulateHeader(demodulate(window, lock, reference, PREAMBLE_CELLS, HEADER_SYMBOLS).payload);
}

/** The header, now known, serves as training. `window` may end early, as a capture that was cut does. */
export function readPayload(window: Iq, lock: Lock, headerBytes: Uint8Array, payloadSymbols: number): Demodulation {
  const cellsHeard = Math.round((sampleCount(window) - lock.firstSymbol) / (CELL_SYMBOLS * SAMPLES_PER_SYMBOL));
  const cells = Math.max(LEADING_CELLS, Math.min(cellsHeard, burstCells(payloadSymbols)));
  return demodulate(window, lock, layOut(cells, headerBytes), LEADING_CELLS, payloadSymbols);
}
