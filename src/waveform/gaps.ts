// Stated gaps are filled with zeros, which the receiver takes for erasures. So the samples around them keep their places.
import type { Iq } from '../dsp/iq.js';
import type { Link } from './link.js';
import { MAX_PAYLOAD_SYMBOLS } from './packet.js';

/** No burst outlasts a gap of so many symbols. Such a gap is only marked, by a few zeros. */
const LONG_GAP = { symbols: 1.1 * MAX_PAYLOAD_SYMBOLS, markSymbols: 2048 };
const PIECE_SAMPLES = 1 << 16;

/** How many zeros stand for this many lost samples. */
export function fillFor(missing: number, { sampleRate, symbolRate }: Link): number {
  const samplesPerSymbol = sampleRate / symbolRate;
  return missing <= LONG_GAP.symbols * samplesPerSymbol ? missing : Math.round(LONG_GAP.markSymbols * samplesPerSymbol);
}

export function* zeros(count: number): Generator<Iq, void> {
  for (let left = count; left > 0; left -= PIECE_SAMPLES) yield new Float32Array(2 * Math.min(left, PIECE_SAMPLES));
}
