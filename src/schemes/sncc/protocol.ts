// Each user sends its own PSK symbol, with an amplitude that carries the XOR of the symbols before it (eq. 6).

import { Psk } from '../../modem/psk.js';
import type { Protocol, Round, Transmission } from '../../scheme/protocol.js';
import type { FadeSettings } from '../uplink/fields.js';
import { slotOf, uplink } from '../uplink/protocol.js';
import { amplitudesOf } from './closed-forms.js';
import { decideJointly, type SlotCopy } from './joint.js';
import { combineRepeats, repeat } from './repetition.js';
import { select } from './selection.js';
import type { SnccSettings } from './settings.js';

/** A user that missed a burst altogether sends its own symbols plain, and says so. */
function superpose(
  psk: Psk,
  amplitudes: readonly number[],
  own: Uint8Array,
  slot: number,
  received: Round['received'],
): Transmission {
  const xor = new Uint8Array(own.length);
  for (let earlier = 0; earlier < slot; earlier++) {
    const payload = received(earlier)?.payload;
    if (!payload) return { symbols: psk.symbols(own) };
    // Eq. 5: the phase alone tells the symbol, whatever its amplitude carries.
    psk.detect(payload, own.length).forEach((symbol, instance) => {
      xor[instance] ^= symbol;
    });
  }
  return slot === 0
    ? { symbols: psk.symbols(own) }
    : { symbols: psk.symbols(own, (instance) => amplitudes[xor[instance]]), note: Uint8Array.of(1) };
}

export function snccProtocol(settings: SnccSettings & FadeSettings & { c1: number }): Protocol {
  const { kind, users, order, c1, detector, rotate, lanes: instances } = settings;
  const psk = new Psk(order);
  const amplitudes = amplitudesOf(order, c1);
  const sender = (slot: number, round: number): number => (slot + (rotate ? round : 0)) % users;

  const decide = (received: Round['received']): Uint8Array[] => {
    if (kind === 'repetition') return combineRepeats(psk, c1, users, received, instances);
    const slots = Array.from({ length: users }, (_, slot): SlotCopy | undefined => {
      const reception = received(slot);
      if (!reception) return undefined;
      const { symbols, gains, noiseVariance } = reception.payload;
      return { symbols, gains, noiseVariance, superposed: reception.note[0] === 1 && c1 < 1 };
    });
    if (kind === 'direct') return slots.map((slot) => psk.detect(slot, instances));
    return (detector === 'joint' ? decideJointly : select)(slots, psk, c1, instances);
  };
  const orders = Array.from({ length: users }, (_, round) =>
    Array.from({ length: users }, (_, slot) =>
      slotOf([sender(slot, round)], instances * (kind === 'repetition' ? slot + 1 : 1)),
    ),
  );
  return uplink(settings, {
    users,
    bits: Array(users).fill(psk.bitsPerSymbol),
    symbolBits: psk.bitsPerSymbol,
    slots: (round) => orders[round % users],
    user: (index) => ({
      transmit(slot, { data, received }) {
        const own = psk.indices(data[index]);
        if (kind === 'direct') return { symbols: psk.symbols(own) };
        return kind === 'repetition'
          ? repeat(psk, c1, own, slot, received)
          : superpose(psk, amplitudes, own, slot, received);
      },
    }),
    decode({ number, received }) {
      const guesses: Uint8Array[] = [];
      for (const [slot, indices] of decide(received).entries()) guesses[sender(slot, number)] = psk.bits(indices);
      return guesses;
    },
  });
}
