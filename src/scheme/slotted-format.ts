// The link format of every protocol whose data is `Bits`: a header numbers the round and the slot, and the ARQ's frames
// lie within the bits. docs/slotted-format.md specifies it.

import { InputError } from '../errors.js';
import { slotTimingOf, slotTimingWords } from '../mac/slot-timing.js';
import { DETAIL_BYTES } from '../waveform/packet.js';
import { senderOf } from '../waveform/senders.js';
import { ADDRESSED_FRAME_BITS, failedFrames, packFrames, unpackFrames } from './bit-frames.js';
import type { AirProtocol, LinkFormat } from './link-format.js';
import { type Bits, fixedSlots, MAX_SLOTS, type Protocol, type Slot } from './protocol.js';

/** In the slot's byte: its sender still has frames of its own to send. */
export const BUSY = 0x80;
/** More would clip at the transmitter. */
const MAX_POWER = 2;

export interface SlottedHeader {
  /** The scheme's number. */
  readonly code: number;
  /** The same in every burst of this scheme with these settings. */
  readonly id: number;
  /** The scheme's settings, if each slot is one burst of a fixed length. Otherwise the slot's timing stands in their place. */
  readonly settings?: Uint8Array;
  airSymbols(slot: Slot): number;
}

export function withSlottedFormat(protocol: Protocol, { code, id, settings, airSymbols }: SlottedHeader): AirProtocol {
  const { nodes, flows } = protocol;
  const count = fixedSlots(protocol, 0).length;
  if (count > MAX_SLOTS) throw new InputError(`on the air, a round has at most ${MAX_SLOTS} slots, not ${count}`);
  const noteAt = 1 + (settings?.length ?? 2);

  const format: LinkFormat<Bits> = {
    numbersRounds: true,
    sharesTransfer: false,
    capacity: (flow) => Math.floor(flows[flow].bits / ADDRESSED_FRAME_BITS),
    airSymbols,
    pack: (frames, block) =>
      flows.map(({ bits }, flow) => packFrames(frames.get(flow) ?? [], flow, block, frames.has(flow) ? bits : 0)),
    unpack: (guess, flow, block) => unpackFrames(guess[flow] ?? new Uint8Array(0), flow, block),
    failed: (guess, flow, block) => failedFrames(guess[flow] ?? new Uint8Array(0), flow, block),
    packets(transmissions, { node, round, slot, slots, busy }) {
      const { senders, power: planned = 1 } = slots[slot];
      const overlap = senders.length > 1 ? { place: senders.indexOf(node), count: senders.length } : undefined;
      const bursts = transmissions.map(({ symbols, power = planned }) => ({ payload: symbols, power }));
      if (bursts.some(({ power }) => power > MAX_POWER))
        throw new InputError(
          `${node}, slot ${slot}: on the air the power is at most ${MAX_POWER}; lower the others instead`,
        );
      const timing = slotTimingWords(bursts);
      return bursts.map((burst, k) => {
        const details = new Uint8Array(DETAIL_BYTES);
        details.set([
          slot | (busy ? BUSY : 0),
          ...(settings ?? [timing[k] >> 8, timing[k]]),
          ...(transmissions[k].note ?? []),
        ]);
        const sender = senderOf(node, nodes.indexOf(node));
        return { ...burst, header: { scheme: code, sender, transferId: id, sequence: round, details, overlap } };
      });
    },
    read({ scheme, transferId, sequence: round, details, payloadSymbols, overlap, extension }) {
      const slot = details[0] & ~BUSY;
      if (scheme !== code || transferId !== id || slot >= count || extension) return undefined;
      const { symbols, senders } = fixedSlots(protocol, round)[slot];
      const fits = settings
        ? payloadSymbols === symbols && (overlap?.count ?? 1) === senders.length
        : payloadSymbols <= symbols;
      if (!fits) return undefined;
      return {
        ...{ round, slot, busy: details[0] >= BUSY, note: details.slice(noteAt, overlap && -1) },
        ...(settings ? { remainingSymbols: 0, power: 1 } : slotTimingOf((details[1] << 8) | details[2])),
      };
    },
  };
  return { ...protocol, format } as AirProtocol;
}
