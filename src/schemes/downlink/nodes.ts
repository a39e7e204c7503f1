// What the base station, the relay and the users do, in a simulation and on the air alike.

import { detailsOf } from '../../downlink/details.js';
import { decoded, FrameReceiver } from '../../downlink/frame-receiver.js';
import { acceptedOf, type Guesses, type LayerCode } from '../../downlink/layer-code.js';
import { type Blocks, timingOf } from '../../downlink/link-format.js';
import { amplified, encoded, fromSource, metricsOf, packetsOf, worthForwarding } from '../../downlink/packets.js';
import { type FrameBatch, type Layers, mapFrames } from '../../mac/frame-batch.js';
import { airSymbols, slotSymbols } from '../../mac/slot-timing.js';
import { SoftBuffer } from '../../mac/soft-buffer.js';
import type { SoftStore } from '../../modem/combining.js';
import type { PerUser, User } from '../../modem/hierarchy.js';
import type { Reception, SchemeNode, Slot, Transmission } from '../../scheme/protocol.js';
import type { Packet } from '../../waveform/packet.js';
import { BASE_STATION, RELAY } from '../../waveform/senders.js';
import { likelihoodSum, weightedSum } from './combiners.js';
import type { Extra } from './extras.js';
import type { Allocation, Cooperation } from './planning/channel-state.js';

export interface DownlinkSlot extends Slot, Allocation {
  readonly mode: Cooperation;
  /** For the thesis's combiner, in the relay's slot: how a user weighs its two copies. */
  readonly weights?: PerUser<PerUser<number>>;
}

export type DownlinkNode = SchemeNode<Blocks, DownlinkSlot>;

/** An even power allocation is the usual power. */
function sent(packets: readonly Packet[], { energyShare }: Allocation): Transmission[] {
  return packets.map(({ header, payload }) => ({ header, symbols: payload, power: 2 * energyShare }));
}

export function baseStation(code: LayerCode): DownlinkNode {
  return {
    transmit(_, { data, slots: [slot] }) {
      const packets: Packet[] = [];
      for (const run of data) packets.push(...packetsOf(encoded(run, code), slot, BASE_STATION));
      return sent(packets, slot);
    },
  };
}

/** The relay, or user 2 for user 1. It works on each burst as that comes, so that little is left to do in its own slot. */
export function relay(
  code: LayerCode,
  extras: readonly Extra[],
  users: readonly User[],
  store: SoftStore,
): Required<Omit<DownlinkNode, 'decode'>> {
  const receiver = new FrameReceiver(users, code, new SoftBuffer(store), false);
  let held = { packets: [] as Packet[], runs: [] as FrameBatch<Layers>[], roomSymbols: 0 };
  return {
    receive(burst, { slots: [, { senders, mode }] }) {
      if (burst.slot !== 0 || senders.length === 0) return;
      const room = airSymbols(burst.header.payloadSymbols) + timingOf(burst.header).remainingSymbols;
      held.roomSymbols = Math.max(held.roomSymbols, room);
      if (mode === 'af') held.packets.push(...amplified(burst, code.symbols));
      else held.runs.push(...receiver.decode([burst]).map((run) => mapFrames(run, acceptedOf)));
    },
    transmit(_, { slots: [, slot] }) {
      const { packets, runs, roomSymbols } = held;
      held = { packets: [], runs: [], roomSymbols: 0 };
      for (const run of runs) {
        const blocks = worthForwarding(run, !extras.includes('one-layer'));
        packets.push(...packetsOf(encoded(blocks, code, extras.includes('parity')), slot, RELAY));
      }
      // Frames lost here and there make more bursts, and so more headers, than the base station left room for.
      return sent(
        packets.filter((_, k) => slotSymbols(packets.slice(0, k + 1)) <= roomSymbols),
        slot,
      );
    },
  };
}

/** The thesis's combiners, for the two copies of one frame. Without `weights` they add LLRs, and with them symbols. */
function byThesis(
  copies: readonly Reception[],
  code: LayerCode,
  user: User,
  weights?: PerUser<number>,
): FrameBatch<Guesses>[] {
  const [first, second] = copies.flatMap(({ header, payload }) => {
    const details = detailsOf(header, code.symbols);
    return details
      ? { payload, details, heard: fromSource(payload, details), constellation: details.constellation }
      : [];
  });
  const content = weights
    ? weightedSum([first, second], weights)
    : likelihoodSum([first, second].flatMap(({ payload, details }) => metricsOf(payload, details, code.symbols)));
  return [
    decoded({ transfer: first.details.transfer, frames: [{ index: first.details.firstFrame, content }] }, code, [user]),
  ];
}

/** One user, or both on one radio. Its guesses include blocks that fail their CRC. */
export function user(
  code: LayerCode,
  users: readonly User[],
  combiner: string,
  store: SoftStore,
): Required<Omit<SchemeNode<Blocks, Slot & Pick<DownlinkSlot, 'weights'>>, 'transmit'>> {
  const receiver = new FrameReceiver(users, code, new SoftBuffer(store));
  const copies: Reception[] = [];
  return {
    receive: (burst) => void copies.push(burst),
    decode({ slots }) {
      const bursts = copies.splice(0);
      const runs =
        combiner === 'thesis' && bursts.length === 2
          ? byThesis(bursts, code, users[0], slots[1].weights?.[users[0] - 1])
          : receiver.decode(bursts);
      return runs.map((run) => mapFrames(run, ([one, two]): Layers => [one?.bytes, two?.bytes]));
    },
  };
}

/** User 2, which also forwards user 1's data. */
export function cooperatingUser<S extends Slot>(
  forwarder: Required<Omit<SchemeNode<Blocks, S>, 'decode'>>,
  own: ReturnType<typeof user>,
): SchemeNode<Blocks, S> {
  return {
    transmit: forwarder.transmit,
    decode: own.decode,
    receive(burst, round) {
      forwarder.receive(burst, round);
      own.receive(burst, round);
    },
  };
}
