// When each sender of an overlap arrived, from that sender's own preamble.
import { type Iq, span } from '../dsp/iq.js';
import { acquire, MARGIN } from './acquisition.js';
import { PREAMBLE_SAMPLES, scan } from './detector.js';
import { SAMPLES_PER_SYMBOL } from './pulse.js';

/** A preamble is looked for this far to each side of its place, which is almost half way to its neighbours' places. */
export const MAX_SKEW_SYMBOLS = 800;
export const SKEW_SAMPLES = MAX_SKEW_SYMBOLS * SAMPLES_PER_SYMBOL;

/** The centre of the first symbol of the preamble near `expected`, in samples. `filtered` reads through the search filter. */
export function preambleNear(expected: number, filtered: (from: number, to: number) => Iq): number | undefined {
  const from = Math.round(expected) - SKEW_SAMPLES - MARGIN;
  const samples = filtered(from, from + 2 * (SKEW_SAMPLES + MARGIN) + PREAMBLE_SAMPLES);
  const [best] = scan(span(samples, MARGIN, MARGIN + 2 * SKEW_SAMPLES + PREAMBLE_SAMPLES), 0).sort(
    (a, b) => b.score - a.score,
  );
  const lock = best && acquire(span(samples, best.start), best.cyclesPerSegment);
  return lock && from + best.start + lock.firstSymbol;
}
