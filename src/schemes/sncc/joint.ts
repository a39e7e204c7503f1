// Maximum likelihood over the whole group. A turn depends on those before it only through their XOR, so that is the
// state of a trellis with M states, and the cost grows only linearly with the number of users.
import type { Psk } from '../../modem/psk.js';
import { amplitudesOf } from './closed-forms.js';
import type { Turn } from './protocol.js';

export function decideJointly(turns: readonly (Turn | undefined)[], psk: Psk, c1: number, lanes: number): Uint8Array[] {
  const { order, cos, sin } = psk;
  const amplitudes = amplitudesOf(order, c1);
  const decided = turns.map(() => new Uint8Array(lanes));
  /** The symbol by which each state was best reached, turn after turn. */
  const arrivals = new Uint8Array(turns.length * order);
  const along = new Float64Array(order);
  let [costs, next] = [new Float64Array(order), new Float64Array(order)];

  for (let lane = 0; lane < lanes; lane++) {
    costs.fill(Number.POSITIVE_INFINITY)[0] = 0;
    for (let index = 0; index < turns.length; index++) {
      const turn = turns[index];
      const gain = turn ? turn.gains[lane] : 0;
      const weight = turn ? gain / turn.noiseVariance : 0;
      for (let symbol = 0; turn && symbol < order; symbol++)
        along[symbol] = turn.symbols[2 * lane] * cos[symbol] + turn.symbols[2 * lane + 1] * sin[symbol];
      next.fill(Number.POSITIVE_INFINITY);
      for (let state = 0; state < (index === 0 ? 1 : order); state++) {
        const amplitude = turn?.superposed ? amplitudes[state] : 1;
        for (let symbol = 0; symbol < order; symbol++) {
          const cost = costs[state] + weight * amplitude * (gain * amplitude - 2 * along[symbol]);
          if (cost >= next[state ^ symbol]) continue;
          next[state ^ symbol] = cost;
          arrivals[index * order + (state ^ symbol)] = symbol;
        }
      }
      [costs, next] = [next, costs];
    }
    let state = 0;
    for (let other = 1; other < order; other++) if (costs[other] < costs[state]) state = other;
    for (let index = turns.length - 1; index >= 0; index--) {
      decided[index][lane] = arrivals[index * order + state];
      state ^= decided[index][lane];
    }
  }
  return decided;
}
