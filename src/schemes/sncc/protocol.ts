// Each user sends its own PSK symbol, with an amplitude that carries the XOR of the symbols before it (eq. 6).
import type { Observation } from '../../modem/observation.js';
import { Psk } from '../../modem/psk.js';
import type { Hearing, Protocol, Speech } from '../uplink/protocol.js';
import { amplitudesOf } from './closed-forms.js';
import type { SnccSettings } from './index.js';
import { decideJointly } from './joint.js';
import { combineRepeats, repeat } from './repetition.js';
import { select } from './selection.js';

/** A turn as the destination heard it. */
export type Turn = Observation & { readonly superposed: boolean };

/** A user that missed a burst altogether sends its own symbols plain, and says so. */
function superpose(psk: Psk, amplitudes: readonly number[], own: Uint8Array, turn: number, heard: Hearing): Speech {
  const xor = new Uint8Array(own.length);
  for (let earlier = 0; earlier < turn; earlier++) {
    const payload = heard(earlier)?.payload;
    if (!payload) return { symbols: psk.symbols(own) };
    // Eq. 5: the phase alone tells the symbol, whatever its amplitude carries.
    psk.detect(payload, own.length).forEach((symbol, lane) => {
      xor[lane] ^= symbol;
    });
  }
  return turn === 0
    ? { symbols: psk.symbols(own) }
    : { symbols: psk.symbols(own, (lane) => amplitudes[xor[lane]]), note: Uint8Array.of(1) };
}

export function snccProtocol({ kind, users, order, c1, detector, rotate }: SnccSettings & { c1: number }): Protocol {
  const psk = new Psk(order);
  const amplitudes = amplitudesOf(order, c1);
  const speaker = (turn: number, block: number): number => (turn + (rotate ? block : 0)) % users;

  const decide = (heard: Hearing, lanes: number): Uint8Array[] => {
    if (kind === 'repetition') return combineRepeats(psk, c1, users, heard, lanes);
    const turns = Array.from({ length: users }, (_, turn): Turn | undefined => {
      const reception = heard(turn);
      return reception && { ...reception.payload, superposed: reception.note[0] === 1 && c1 < 1 };
    });
    if (kind === 'direct') return turns.map((turn) => psk.detect(turn, lanes));
    return (detector === 'joint' ? decideJointly : select)(turns, psk, c1, lanes);
  };
  return {
    nodes: users,
    bits: Array(users).fill(psk.bitsPerSymbol),
    symbolBits: psk.bitsPerSymbol,
    energy: 1,
    turns: users,
    speakers: (turn, block) => [speaker(turn, block)],
    symbols: (turn) => (kind === 'repetition' ? turn + 1 : 1),
    node: (_, data, heard) => (turn) => {
      const own = psk.indices(data);
      if (kind === 'direct') return { symbols: psk.symbols(own) };
      return kind === 'repetition' ? repeat(psk, c1, own, turn, heard) : superpose(psk, amplitudes, own, turn, heard);
    },
    decide(heard, { number, lanes }) {
      const guesses: Uint8Array[] = [];
      for (const [turn, indices] of decide(heard, lanes).entries()) guesses[speaker(turn, number)] = psk.bits(indices);
      return guesses;
    },
  };
}
