// What the server says of each round, in the log and to the dashboard.
import { allocationName } from '../../src/modem/mcs.js';
import type { Slot, SlotSummary } from '../../src/scheme/protocol.js';
import type { Schedule } from '../access/schedule.js';
import type { ReportedFrames } from '../control/protocol.js';
import type { NodeContext } from './context.js';
import type { SentFrames } from './sources.js';

const NOT_SHOWN: SlotSummary = { ratio: 0, baseUser: 0, energyShare: 0 };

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
  private counts: { sent: number; retransmitted: number }[] = [];
  /** When the current block of rounds began. */
  private blockStart: number | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly schedule: Schedule,
  ) {
    this.reset();
  }

  reset(): void {
    this.counts = this.context.testbed.protocol.flows.map(() => ({ sent: 0, retransmitted: 0 }));
  }

  add({ user, sent = 0, retransmitted = 0 }: ReportedFrames): void {
    this.counts[user - 1].sent += sent;
    this.counts[user - 1].retransmitted += retransmitted;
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

  /** The dashboard's, once the round is over. The rounds of one HARQ block count as one. */
  show(round: number, start: number, end: number): void {
    const { monitor, testbed } = this.context;
    const { rounds = 1, schemeSlots } = testbed.protocol;
    this.blockStart ??= start;
    if ((round + 1) % rounds !== 0) return;
    const slots = this.schedule.slotsOf(round).slice(0, schemeSlots);
    monitor?.noteRound({
      number: round,
      time: end,
      seconds: end - this.blockStart,
      planned: this.schedule.isPlanned(round),
      slots: slots.flatMap(({ senders, listeners, symbols, shown = NOT_SHOWN }) =>
        senders.length > 0 && symbols > 0
          ? { senders, links: Object.entries(listeners ?? {}).map(([to, from]) => ({ from, to })), ...shown }
          : [],
      ),
    });
    this.blockStart = undefined;
  }
}
