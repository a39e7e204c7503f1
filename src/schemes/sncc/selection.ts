// The paper's receiver (eq. 15 and 29), for any number of users. From the last turn back, it takes each symbol by the
// path on which an error is least likely: its own turn, or a later turn's XOR with all the others in that XOR.
import { erfc } from '../../dsp/erfc.js';
import type { Psk } from '../../modem/psk.js';
import { amplitudeStep, amplitudesOf, neighboursIn } from './closed-forms.js';
import type { Turn } from './protocol.js';

/** For each turn, -ln of the chance that its own symbol is right, and that its XOR is (eq. 17 to 19). */
interface Risks {
  readonly own: number[];
  readonly xor: number[];
}

/** `snrs` are 0 for a turn that was not heard. A turn that is not `superposed` has no XOR. */
export function risksOf(order: number, c1: number, snrs: readonly number[], superposed: readonly boolean[]): Risks {
  const risk = (distances: readonly number[], snr: number): number => {
    const chance = distances.reduce((sum, distance) => sum + erfc(distance * Math.sqrt(snr)), 0) / distances.length;
    return -Math.log1p(-Math.min(1, chance) * (neighboursIn(order) / 2));
  };
  const half = Math.sin(Math.PI / order);
  const halves = amplitudesOf(order, c1).map((amplitude) => amplitude * half);
  return {
    own: snrs.map((snr, turn) => risk(superposed[turn] ? halves : [half], snr)),
    xor: snrs.map((snr, turn) => (superposed[turn] ? risk([amplitudeStep(order, c1)], snr) : Number.POSITIVE_INFINITY)),
  };
}

/** For each turn, the turn through which its symbol is taken, and the risk of that. */
export function choosePaths({ own, xor }: Risks): { via: number[]; risks: number[] } {
  const [via, risks] = [own.map((_, turn) => turn), [...own]];
  for (let turn = own.length - 2; turn >= 0; turn--) {
    let others = own.slice(0, turn).reduce((sum, risk) => sum + risk, 0);
    for (let later = turn + 1; later < own.length; later++) {
      if (others + xor[later] < risks[turn]) [via[turn], risks[turn]] = [later, others + xor[later]];
      others += risks[later];
    }
  }
  return { via, risks };
}

export function select(turns: readonly (Turn | undefined)[], psk: Psk, c1: number, lanes: number): Uint8Array[] {
  const { order } = psk;
  const step = amplitudeStep(order, c1);
  const superposed = turns.map((turn) => turn?.superposed ?? false);
  const decided = turns.map((turn) => psk.detect(turn, lanes));
  let via: number[] = [];
  for (let lane = 0; lane < lanes; lane++) {
    if (lane === 0 || turns.some((turn) => turn && turn.gains[lane] !== turn.gains[lane - 1])) {
      const snrs = turns.map((turn) => (turn ? turn.gains[lane] ** 2 / turn.noiseVariance : 0));
      via = choosePaths(risksOf(order, c1, snrs, superposed)).via;
    }
    for (let turn = turns.length - 2; turn >= 0; turn--) {
      const later = via[turn] === turn ? undefined : turns[via[turn]];
      if (!later) continue;
      // Eq. 14: what is left along the later turn's own symbol.
      const own = decided[via[turn]][lane];
      const amplitude =
        (later.symbols[2 * lane] * psk.cos[own] + later.symbols[2 * lane + 1] * psk.sin[own]) / later.gains[lane];
      let symbol = Math.max(0, Math.min(order - 1, Math.round(((amplitude - c1) / step + order - 1) / 2)));
      for (let other = 0; other < via[turn]; other++) if (other !== turn) symbol ^= decided[other][lane];
      decided[turn][lane] = symbol;
    }
  }
  return decided;
}
