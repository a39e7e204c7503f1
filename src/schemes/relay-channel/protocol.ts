// What the source, the relays and the destination do. It needs nothing that a user's scheme could not import.

import type { Csi } from '../../channel/model.js';
import { fromDb, toDb } from '../../dsp/decibels.js';
import { alamoutiCombine, alamoutiEncode } from '../../modem/alamouti.js';
import { amplifiedSnr, amplify, throughAmplifier } from '../../modem/amplify.js';
import { mrc } from '../../modem/combining.js';
import type { Observation } from '../../modem/observation.js';
import type { Protocol, Reception, Round, SchemeNode, Slot } from '../../scheme/protocol.js';
import type { BlockModem } from './modem.js';
import { type RelaySettings, slotPower } from './settings.js';

export const SOURCE = 'source';
export const DESTINATION = 'destination';
/** With incremental relaying, the destination sends an empty packet in this slot if it has the block. */
const ACK_SLOT = 1;

/** An amplified copy's note is its SNR, in quarters of a dB from -24. */
const noteOf = (snr: number): Uint8Array => Uint8Array.of(Math.max(0, Math.min(255, Math.round(4 * (toDb(snr) + 24)))));
const snrIn = ([byte]: Uint8Array): number => fromDb(byte / 4 - 24);

export function relayNames({ relays }: RelaySettings): string[] {
  return Array.from({ length: relays }, (_, k) => `relay${k + 1}`);
}

export function firstRelaySlot({ incremental }: RelaySettings): number {
  return incremental ? ACK_SLOT + 1 : 1;
}

/** With `best`, the relays have slots in the order of their merit, and each sends only if no better one has. */
function relay(settings: RelaySettings, modem: BlockModem, name: string): SchemeNode {
  const { forwarding, selection, incremental } = settings;
  const isNeeded = (slot: number, { received }: Round): boolean => {
    if (incremental && received(ACK_SLOT)) return false;
    for (let better = firstRelaySlot(settings); selection === 'best' && better < slot; better++)
      if (received(better)) return false;
    return true;
  };
  return {
    transmit(slot, round) {
      const heard = isNeeded(slot, round) && round.received(0)?.payload;
      if (!heard) return undefined;
      if (forwarding === 'af') {
        const { symbols, snr } = amplify(heard);
        return { symbols, note: noteOf(snr) };
      }
      const { bits, ok } = modem.decode(heard);
      if (!ok) return undefined;
      const symbols = modem.encode(bits);
      return {
        symbols: selection === 'alamouti' ? alamoutiEncode(symbols, round.slots[slot].senders.indexOf(name)) : symbols,
      };
    },
  };
}

function destination(settings: RelaySettings, modem: BlockModem): SchemeNode {
  const copyIn = ({ payload, mixture, note }: Reception): Observation =>
    mixture
      ? alamoutiCombine(mixture)
      : settings.forwarding === 'af'
        ? throughAmplifier(payload, snrIn(note))
        : payload;
  const acknowledge: SchemeNode['transmit'] = (_, { received }) => {
    const direct = received(0);
    return direct && modem.decode(direct.payload).ok ? { symbols: new Float32Array(0) } : undefined;
  };
  return {
    ...(settings.incremental && { transmit: acknowledge }),
    decode({ slots, received }) {
      const direct = received(0)?.payload;
      const relayed = [...slots.keys()].slice(firstRelaySlot(settings)).flatMap((slot) => received(slot) ?? []);
      const copies = [...(direct ? [direct] : []), ...relayed.map(copyIn)].filter(
        ({ gains }) => gains.length === modem.symbols,
      );
      return [copies.length > 0 ? modem.decode(copies.length > 1 ? mrc(copies) : copies[0]).bits : undefined];
    },
  };
}

export function relayProtocol(settings: RelaySettings, modem: BlockModem): Protocol {
  const { forwarding, selection, incremental } = settings;
  const [relays, { symbols }, power] = [relayNames(settings), modem, slotPower(settings)];
  const slotsFor = (groups: readonly (readonly string[])[]): Slot[] => [
    { senders: [SOURCE], symbols, power },
    ...(incremental ? [{ senders: [DESTINATION], symbols: 0 }] : []),
    ...groups.map((senders) => ({ senders, symbols, power, onDemand: incremental || selection === 'best' })),
  ];

  /** A relay that has stopped reporting is left out. One whose second hop is not yet known comes last. */
  const plan = ({ snr, gain }: Csi): Slot[] | undefined => {
    const merit = (name: string): number => {
      const [first, second] = [gain(SOURCE, name), gain(name, DESTINATION)].map((each = 0) => snr * power * each);
      return forwarding === 'af' ? amplifiedSnr(first, second) : second;
    };
    const ranked = relays.filter((name) => gain(SOURCE, name) !== undefined).sort((a, b) => merit(b) - merit(a));
    return ranked.length > 0 ? slotsFor(relays.map((_, k) => ranked.slice(k, k + 1))) : undefined;
  };
  return {
    nodes: [SOURCE, ...relays, DESTINATION],
    flows: [{ from: SOURCE, to: DESTINATION, bits: modem.bits }],
    slots: slotsFor(selection === 'alamouti' ? [relays] : relays.map((name) => [name])),
    ...(selection === 'best' && { plan }),
    node(name) {
      if (name === SOURCE) return { transmit: (_, { data }) => ({ symbols: modem.encode(data[0]) }) };
      return name === DESTINATION ? destination(settings, modem) : relay(settings, modem, name);
    },
  };
}
