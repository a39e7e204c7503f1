// The base station and the relay, when each user has an MCS. The users' nodes need not know of that.

import { acceptedOf } from '../../../downlink/layer-code.js';
import type { Blocks } from '../../../downlink/link-format.js';
import { LayerReceiver } from '../../../downlink/mcs/layer-receiver.js';
import { relayRoomOf } from '../../../downlink/mcs/link-format.js';
import { amplifiedWithMcs, inOtherVersion, mcsPackets } from '../../../downlink/mcs/packets.js';
import { type FrameBatch, type Layers, mapFrames } from '../../../mac/frame-batch.js';
import { slotSymbols } from '../../../mac/slot-timing.js';
import { SoftBuffer } from '../../../mac/soft-buffer.js';
import type { SoftStore } from '../../../modem/combining.js';
import type { User } from '../../../modem/hierarchy.js';
import type { SchemeNode, Transmission } from '../../../scheme/protocol.js';
import type { Packet } from '../../../waveform/packet.js';
import { BASE_STATION, RELAY } from '../../../waveform/senders.js';
import { type DownlinkMcsSlot, POWER } from './slots.js';

type McsNode = SchemeNode<Blocks, DownlinkMcsSlot>;

function sent(packets: readonly Packet[]): Transmission[] {
  return packets.map(({ header, payload }) => ({ header, symbols: payload, power: POWER }));
}

export function baseStationWithMcs(): McsNode {
  return { transmit: (_, { number, data, slots: [slot] }) => sent(mcsPackets(data, slot, BASE_STATION, number)) };
}

/** It decodes in every round, invited or not, so that it has the earlier copies of a frame that comes again. */
export function relayWithMcs(users: readonly User[], store: SoftStore): Required<Omit<McsNode, 'decode'>> {
  const receiver = new LayerReceiver(users, new SoftBuffer(store), false);
  let held: { round: number; roomSymbols: number; packets: Packet[]; runs: FrameBatch<Layers>[] } | undefined;
  return {
    receive(burst, { slots: [, { senders, mode }] }) {
      if (burst.slot !== 0) return;
      const runs = mode === 'af' ? [] : receiver.decode([burst]);
      if (senders.length === 0) return;
      const round = burst.header.sequence;
      if (held?.round !== round)
        held = { round, roomSymbols: relayRoomOf(burst.header) || Number.POSITIVE_INFINITY, packets: [], runs: [] };
      if (mode === 'af') held.packets.push(...amplifiedWithMcs(burst));
      held.runs.push(...runs.map((run) => inOtherVersion(mapFrames(run, acceptedOf))));
    },
    transmit(_, { slots: [, slot] }) {
      if (!held) return [];
      const { round, roomSymbols, packets, runs } = held;
      held = undefined;
      packets.push(...mcsPackets(runs, slot, RELAY, round));
      // It has more than fits if it missed this round's plan, and sends with a lower MCS.
      return sent(packets.filter((_, k) => slotSymbols(packets.slice(0, k + 1)) <= roomSymbols));
    },
  };
}
