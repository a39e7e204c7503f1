// What the server says of each round, in the log and to the dashboard.

import type { Frame, FrameBatch, Layers } from '../../src/mac/frame-batch.js';
import { allocationName } from '../../src/modem/mcs.js';
import type { AirProtocol } from '../../src/scheme/link-format.js';
import type { Slot } from '../../src/scheme/protocol.js';
import type { FrameCounts, SlotReading } from '../control/readings.js';
import type { NodeEvent } from './context.js';

type RoundEvent = Extract<NodeEvent, { event: 'round' }>;

/** One round's frames of each transfer, by its first flow. */
export type RoundFrames = ReadonlyMap<number, readonly FrameBatch<Layers>[]>;

export function framesOfFlow({ format }: AirProtocol, frames: RoundFrames, flow: number): Frame<Layers>[] {
  const [first, layer] = format.sharesTransfer ? [0, flow] : [flow, 0];
  return (frames.get(first) ?? []).flatMap((run) => run.frames).filter(({ content }) => content[layer]);
}

/** Each user's, as the round begins. */
export function frameCountsOf(protocol: AirProtocol, frames: RoundFrames): FrameCounts[] {
  const { flows, format } = protocol;
  return flows.map((_, flow) => {
    const sent = framesOfFlow(protocol, frames, flow);
    const retransmitted = sent.filter(({ attempt }) => attempt).length;
    return { user: flow + 1, sent: sent.length, decoded: 0, unhelped: 0, ...(format.framesIn && { retransmitted }) };
  });
}

/** The constellations and power allocation, which only the downlink's formats have. */
export function allocationsIn({ format }: AirProtocol, slots: readonly Slot[]): (Slot & SlotReading)[] {
  return format.numbersRounds ? [] : (slots.filter(({ senders }) => senders.length > 0) as (Slot & SlotReading)[]);
}

export function loggedRound(
  allocations: readonly SlotReading[],
  counts: readonly FrameCounts[],
): Pick<RoundEvent, 'slots' | 'users'> {
  const slots = allocations.map(({ ratio, baseUser, energyShare, layers }) => ({
    ...{ ratio, baseUser, energyShare },
    ...(layers && { mcs: allocationName({ layers, ratio }) }),
  }));
  const users = counts.flatMap(({ sent, retransmitted }) =>
    retransmitted === undefined ? [] : { sent, retransmitted },
  );
  return { slots, ...(users.length > 0 && { users }) };
}
