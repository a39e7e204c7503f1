// The baseline of the paper's Table II: each user repeats those before it in slots of their own, with the same energy in all.
import { concatenate } from '../../dsp/iq.js';
import type { Psk } from '../../modem/psk.js';
import type { Hearing, Speech } from '../uplink/protocol.js';

/** In slot 0 of a turn is the user's own symbol, and in slot k that of turn k - 1. */
function amplitude(c1: number, turn: number, slot: number): number {
  return turn === 0 ? 1 : slot === 0 ? c1 : Math.sqrt((1 - c1 * c1) / turn);
}

/** The note has a bit for each earlier turn that was heard. The slots of the others stay empty. */
export function repeat(psk: Psk, c1: number, own: Uint8Array, turn: number, heard: Hearing): Speech {
  const earlier = Array.from({ length: turn }, (_, k) => heard(k));
  const slots = [own, ...earlier.map((each) => psk.detect(each?.payload, own.length))].map((indices, slot) => {
    const size = slot === 0 || earlier[slot - 1] ? Math.sqrt(turn + 1) * amplitude(c1, turn, slot) : 0;
    return psk.symbols(indices, () => size);
  });
  const mask = earlier.reduce((bits, each, k) => bits | (each ? 1 << k : 0), 0);
  return { symbols: concatenate(slots), level: 1 / (turn + 1), note: Uint8Array.of(mask >> 8, mask) };
}

/** Maximal-ratio combining. */
export function combineRepeats(psk: Psk, c1: number, turns: number, heard: Hearing, lanes: number): Uint8Array[] {
  return Array.from({ length: turns }, (_, wanted) => {
    const symbols = new Float32Array(2 * lanes);
    for (let turn = wanted; turn < turns; turn++) {
      const { payload, note } = heard(turn) ?? {};
      if (!payload || !note || (turn > wanted && (((note[0] << 8) | note[1]) & (1 << wanted)) === 0)) continue;
      const slot = turn === wanted ? 0 : wanted + 1;
      const weight = (Math.sqrt(turn + 1) * amplitude(c1, turn, slot)) / payload.noiseVariance;
      for (let at = 0; at < symbols.length; at++)
        symbols[at] += weight * payload.gains[slot * lanes + (at >> 1)] * payload.symbols[2 * slot * lanes + at];
    }
    return psk.detect({ symbols }, lanes);
  });
}
