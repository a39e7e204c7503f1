// What the server says of each round, in the log and to the dashboard.
import { allocationName } from '../../src/modem/mcs.js';
import type { Slot, SlotSummary } from '../../src/scheme/protocol.js';
import type { Schedule } from '../access/schedule.js';
import type { ReportedFrames } from '../control/protocol.js';
import type { FrameCounts } from '../control/readings.js';
import type { NodeContext } from './context.js';
import type { SentFrames } from './sources.js';

export function countsOf(sent: SentFrames): ReportedFrames[] {
  return [...sent].map(([flow, copies]) => ({
    user: flow + 1,
    sent: copies.length,
    retransmitted: copies.filter(({ attempt }) => attempt > 0).length,
  }));
}

function summariesOf(slots: readonly Slot[]): SlotSummary[] {
  return slots.flatMap(({ senders, shown }) => (senders.length > 0 && shown ? shown : []));
}

export class RoundLog {
  /** By flow. */
  private counts: Required<FrameCounts>[] = [];

  constructor(
    private readonly context: NodeContext,
    private readonly schedule: Schedule,
  ) {
    this.reset();
  }

  reset(): void {
    this.counts = this.context.testbed.protocol.flows.map((_, flow) => ({
      user: flow + 1,
      sent: 0,
      retransmitted: 0,
      decoded: 0,
      unhelped: 0,
    }));
  }

  add({ user, sent = 0, retransmitted = 0, decoded = 0, unhelped = 0 }: Partial<FrameCounts> & { user: number }): void {
    const counts = this.counts[user - 1];
    counts.sent += sent;
    counts.retransmitted += retransmitted;
    counts.decoded += decoded;
    counts.unhelped += unhelped;
  }

  /** The log's line. */
  emit(round: number, frames: number, time: number, snrsDb: Record<string, number>): void {
    const slots = summariesOf(this.schedule.slotsOf(round)).map(({ ratio, baseUser, energyShare, layers }) => ({
      ratio,
      baseUser,
      energyShare,
      ...(layers && { mcs: allocationName({ layers, ratio }) }),
    }));
    const users = this.counts.map(({ sent, retransmitted }) => ({ sent, retransmitted }));
    this.context.emit({ event: 'round', time, frames, planned: this.schedule.isPlanned(round), slots, users, snrsDb });
  }

  /** The dashboard's, once the round is over. */
  show(round: number, start: number, end: number): void {
    const users = this.counts.map((each) => ({ ...each }));
    this.context.monitor?.noteRound({
      time: end,
      seconds: end - start,
      slots: summariesOf(this.schedule.slotsOf(round)),
      users,
    });
  }
}
