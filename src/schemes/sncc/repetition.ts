// The baseline of the paper's Table II: each user repeats those before it in parts of their own, with the same energy in all.
import { concatenate } from '../../dsp/iq.js';
import type { Psk } from '../../modem/psk.js';
import type { Round, Transmission } from '../../scheme/protocol.js';

/** In part 0 of a slot is the user's own symbol, and in part k that of slot k - 1. */
function amplitude(c1: number, slot: number, part: number): number {
  return slot === 0 ? 1 : part === 0 ? c1 : Math.sqrt((1 - c1 * c1) / slot);
}

/** The note has a bit for each earlier slot that was heard. The parts of the others stay empty. */
export function repeat(psk: Psk, c1: number, own: Uint8Array, slot: number, received: Round['received']): Transmission {
  const earlier = Array.from({ length: slot }, (_, k) => received(k));
  const parts = [own, ...earlier.map((each) => psk.detect(each?.payload, own.length))].map((indices, part) => {
    const size = part === 0 || earlier[part - 1] ? Math.sqrt(slot + 1) * amplitude(c1, slot, part) : 0;
    return psk.symbols(indices, () => size);
  });
  const mask = earlier.reduce((bits, each, k) => bits | (each ? 1 << k : 0), 0);
  return { symbols: concatenate(parts), power: 1 / (slot + 1), note: Uint8Array.of(mask >> 8, mask) };
}

/** Maximal-ratio combining. */
export function combineRepeats(
  psk: Psk,
  c1: number,
  slots: number,
  received: Round['received'],
  instances: number,
): Uint8Array[] {
  return Array.from({ length: slots }, (_, wanted) => {
    const symbols = new Float32Array(2 * instances);
    for (let slot = wanted; slot < slots; slot++) {
      const { payload, note } = received(slot) ?? {};
      if (!payload || !note || (slot > wanted && (((note[0] << 8) | note[1]) & (1 << wanted)) === 0)) continue;
      const part = slot === wanted ? 0 : wanted + 1;
      const weight = (Math.sqrt(slot + 1) * amplitude(c1, slot, part)) / payload.noiseVariance;
      for (let at = 0; at < symbols.length; at++)
        symbols[at] +=
          weight * payload.gains[part * instances + (at >> 1)] * payload.symbols[2 * part * instances + at];
    }
    return psk.detect({ symbols }, instances);
  });
}
