// The paper's baseline: a user sends two bits as 4-ASK, and the next repeats them if it decoded them. The rate is a braid's.

import type { Observation } from '../../modem/observation.js';
import type { Protocol, Transmission } from '../../scheme/protocol.js';
import { slotOf, uplink } from '../uplink/protocol.js';
import { bitsPerUser, checkOf, dealt, freshBits, onRealAxis, passesCheck } from './round-robin.js';
import type { BraidRun } from './settings.js';

const STEP = 1 / Math.sqrt(5);

/** The first bit is the sign, and the second is 0 on the outer level. */
function modulate(bits: Uint8Array): Transmission {
  const symbols = onRealAxis(bits.length / 2, (lane) => STEP * (1 - 2 * bits[2 * lane]) * (3 - 2 * bits[2 * lane + 1]));
  return { symbols, note: Uint8Array.from(checkOf(bits)) };
}

/** With maximal-ratio combining. */
function demodulate(copies: readonly Observation[], lanes: number): Uint8Array {
  const bits = new Uint8Array(2 * lanes);
  for (let lane = 0; lane < lanes; lane++) {
    let [sum, scale] = [0, 0];
    for (const { symbols, gains, noiseVariance } of copies) {
      sum += (gains[lane] * symbols[2 * lane]) / noiseVariance;
      scale += gains[lane] ** 2 / noiseVariance;
    }
    bits[2 * lane] = Number(sum < 0);
    bits[2 * lane + 1] = Number(Math.abs(sum) < 2 * STEP * scale);
  }
  return bits;
}

export function timeDivision(settings: BraidRun): Protocol {
  const { users, turns, lanes } = settings;
  return uplink(settings, {
    users,
    bits: bitsPerUser(users, turns / 2).map((pairs) => 2 * pairs),
    slots: Array.from({ length: turns }, (_, slot) => slotOf([Math.ceil(slot / 2) % users], lanes)),
    user: (index) => ({
      transmit(slot, { data, received }) {
        if (slot % 2 === 0) return modulate(freshBits(data[index], Math.floor(slot / 2 / users), 2 * lanes));
        const last = received(slot - 1);
        const bits = last && demodulate([last.payload], lanes);
        return last && bits && passesCheck(bits, last.note) ? modulate(bits) : undefined;
      },
    }),
    decode({ received }) {
      const copies = (pair: number): Observation[] =>
        [2 * pair, 2 * pair + 1].flatMap((slot) => received(slot)?.payload ?? []);
      return dealt(
        Array.from({ length: turns / 2 }, (_, pair) => demodulate(copies(pair), lanes)),
        users,
      );
    },
  });
}
