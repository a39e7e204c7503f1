// The link format of the downlink with an MCS. Beyond version 1's, a header numbers its round and gives the relay's room.

import { sampleCount } from '../../dsp/iq.js';
import { slotSymbols, TIMING_UNIT_SYMBOLS } from '../../mac/slot-timing.js';
import { type PerUser, perUser } from '../../modem/hierarchy.js';
import type { McsAllocation } from '../../modem/mcs.js';
import type { LinkFormat, OutgoingPacket } from '../../scheme/link-format.js';
import type { Slot } from '../../scheme/protocol.js';
import type { Packet } from '../../waveform/packet.js';
import { BASE_STATION } from '../../waveform/senders.js';
import { type Blocks, hierarchicalFormat, protectedRun } from '../link-format.js';
import { layoutOf } from './layout.js';
import { airSymbolsOf, layoutsOf } from './packing.js';

export interface McsSlot extends Slot, McsAllocation {
  /** The most of each user in this round. */
  readonly frames: PerUser<number>;
  /** With `af`, the relay's bursts are as long as the base station's. */
  readonly mode: string;
}

const ROOM_AT = 11;
/** The relay's list of frames is longer than the base station's where it has lost some. */
const SPARE_UNITS = 2;
/** A segment of a stream is a little more than a round at the highest MCS. */
const SEGMENT_FRAMES = 300;

/** In symbols, from one of the base station's headers. 0 if the relay is not invited. */
export function relayRoomOf({ details }: Packet['header']): number {
  return ((details[ROOM_AT] << 8) | details[ROOM_AT + 1]) * TIMING_UNIT_SYMBOLS;
}

/** How long the relay takes to forward all of these. */
function relaySymbols(packets: readonly OutgoingPacket[], slot: McsSlot): number {
  if (slot.mode === 'af') return slotSymbols(packets);
  const layouts = packets.flatMap(
    ({ header, payload }) => layoutOf({ ...header, payloadSymbols: sampleCount(payload) }) ?? [],
  );
  const transfers = new Map(layouts.map(({ transfer }) => [transfer.id, transfer]));
  const forwarded = [...transfers.values()].flatMap((transfer) => {
    const layers = layouts.flatMap((layout) => (layout.transfer.id === transfer.id ? layout.layers : []));
    return layoutsOf(
      transfer,
      0,
      perUser((user) => layers.flatMap((layer) => (layer.user === user ? layer.frames : []))),
      slot,
    );
  });
  return airSymbolsOf(forwarded);
}

export function mcsFormat(framesPerRound: number = SEGMENT_FRAMES): LinkFormat<Blocks> {
  const plain = hierarchicalFormat(Math.min(framesPerRound, SEGMENT_FRAMES));
  return {
    ...plain,
    framesIn: ([slot], flow) => (slot as McsSlot).frames[flow],
    airSymbols: (_, [before]) => (before ? relayRoomOf(before.header) : 0),
    pack: (frames) => (frames.get(0) ?? []).map(protectedRun),
    packets(transmissions, at) {
      const [packets, next] = [plain.packets(transmissions, at), at.slots[at.slot + 1] as McsSlot | undefined];
      const units = next?.senders.length
        ? Math.ceil(relaySymbols(packets, next) / TIMING_UNIT_SYMBOLS) + SPARE_UNITS
        : 0;
      if (units > 0) for (const { header } of packets) header.details.set([units >> 8, units], ROOM_AT);
      return packets;
    },
    read(header) {
      const placement = plain.read(header);
      if (!placement) return undefined;
      const isLast = placement.remainingSymbols === 0 && (placement.endsRound || header.sender !== BASE_STATION);
      return { ...placement, roundsEnded: header.sequence + Number(isLast) };
    },
  };
}
