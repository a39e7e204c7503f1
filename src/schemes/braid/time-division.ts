// The paper's baseline: a user sends two bits as 4-ASK, and the next repeats them if it decoded them. The rate is a braid's.
import type { Observation } from '../../modem/observation.js';
import type { Protocol, Speech } from '../uplink/protocol.js';
import type { BraidSettings } from './index.js';
import { checkOf, dealt, freshBits, onRealAxis, passesCheck, roundRobin } from './round-robin.js';

const STEP = 1 / Math.sqrt(5);

/** The first bit is the sign, and the second is 0 on the outer level. */
function modulate(bits: Uint8Array): Speech {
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

export function timeDivision(settings: BraidSettings): Protocol {
  const { users, turns } = settings;
  return {
    ...roundRobin(settings),
    bits: roundRobin({ ...settings, turns: turns / 2 }).bits.map((pairs) => 2 * pairs),
    speakers: (turn) => [Math.ceil(turn / 2) % users],
    node:
      (_, data, heard, { lanes }) =>
      (turn) => {
        if (turn % 2 === 0) return modulate(freshBits(data, Math.floor(turn / 2 / users), 2 * lanes));
        const last = heard(turn - 1);
        const bits = last && demodulate([last.payload], lanes);
        return last && bits && passesCheck(bits, last.note) ? modulate(bits) : undefined;
      },
    decide(heard, { lanes }) {
      const copies = (pair: number): Observation[] =>
        [2 * pair, 2 * pair + 1].flatMap((turn) => heard(turn)?.payload ?? []);
      return dealt(
        Array.from({ length: turns / 2 }, (_, pair) => demodulate(copies(pair), lanes)),
        users,
      );
    },
  };
}
