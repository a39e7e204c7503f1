// When a node sends. Slots are counted on through the rounds as positions, and times are in seconds.

import { airSymbols } from '../../src/mac/slot-timing.js';
import { fixedSlots, type Slot } from '../../src/scheme/protocol.js';
import type { Packet } from '../../src/waveform/packet.js';
import { MAX_PAYLOAD_SYMBOLS } from '../../src/waveform/packet.js';
import type { TimedBurst } from '../node/node-receiver.js';
import type { NodeSettings, Testbed } from '../settings.js';
import type { TimedStart } from '../timing/timing-advance.js';

/** A receiver holds this many symbols before a burst comes out of it. */
const RECEIVER_DELAY_SYMBOLS = 16_384;

export interface SlotClock {
  /** The first position that has not yet passed. */
  readonly next: number;
  /** Until when to listen before taking this position. */
  due(position: number): number;
  /** When this position's burst is to start, if that must be exact. */
  start?(position: number): TimedStart | undefined;
  /** This position's burst has just ended. */
  ended(position: number, time: number): void;
  /** This position was ours, and we let it pass. */
  passed(position: number, time: number): void;
  /** Before `ended`, for a burst that this node heard. */
  heard?(position: number, burst: TimedBurst): void;
  /** A listener found that this node's burst came after the others. */
  obey?(position: number, lateSymbols: number): void;
}

/** The longest that a slot takes, from the end of the one before until its last burst has come out of the receivers. */
export function slotSeconds(
  { protocol, link, guard, latency }: Testbed,
  slot: Slot,
  before: readonly Packet[] = [],
): number {
  if (slot.senders.length === 0) return 0;
  const symbols = protocol.format.airSymbols(slot, before) + RECEIVER_DELAY_SYMBOLS;
  return guard + latency.handOver + latency.tail + symbols / link.symbolRate;
}

/** The longest that a round takes. */
export function roundSeconds(testbed: Testbed): number {
  return fixedSlots(testbed.protocol, 0).reduce((sum, slot) => sum + slotSeconds(testbed, slot), 0);
}

/** How long after a burst has begun to leave its report has surely come, and what a relay's slot costs besides its length. */
export function delaysOf({ link, guard, latency }: Testbed): { report: number; turnaround: number } {
  const passing = latency.handOver + latency.tail + RECEIVER_DELAY_SYMBOLS / link.symbolRate;
  return {
    report: passing + airSymbols(MAX_PAYLOAD_SYMBOLS) / link.symbolRate,
    turnaround: passing + 2 * guard + latency.tail,
  };
}

/**
 * With no shared clock, a node sends as soon as it has heard the slot before its own. For each slot that it does not
 * hear it waits `secondsAt` that position. All follow the highest position on the air, so a node that restarts falls into step.
 */
export function tokenClock(
  testbed: Testbed,
  node: NodeSettings,
  secondsAt: (position: number) => number,
  now: number,
  startsWithAll: boolean,
): SlotClock {
  const { protocol, nodes, link, guard, latency } = testbed;
  const senders = nodes.filter(({ sends }) => sends).map(({ name }) => name);
  const leads = testbed.serverSendsFirst && node.name === testbed.server;
  // Slightly different for each, or two that once sent together could do so for ever, and never hear each other.
  const slot = (position: number): number => secondsAt(position) * (1 + senders.indexOf(node.name) / 100);
  const longest = Math.max(...fixedSlots(protocol, 0).map((each) => slotSeconds(testbed, each)));
  // On the virtual air, a half-duplex radio also takes its turnaround to start, which can pass while the other radio turns back.
  const startsLate =
    protocol.format.framesIn && testbed.air?.radios.some(({ name, timed }) => name === node.name && !timed);
  const ownStart = startsLate ? (testbed.air?.turnaround ?? 0) : 0;
  // A node that may be joining a run listens first.
  let last = { position: -1, time: leads || startsWithAll ? now : now + senders.length * longest, onAir: false };
  return {
    get next() {
      return last.position + 1;
    },
    due(position) {
      let unheard = 0;
      for (let each = last.position + 1; each < position; each++) unheard += slot(each);
      if (!leads && !protocol.format.numbersRounds && unheard > 0) return Number.POSITIVE_INFINITY;
      if (node.listens || !last.onAir) return last.time + unheard;
      // Its own radio need not turn round, so it waits for the other sender's to do that, or else for the reports.
      const wait =
        unheard > 0 ? guard - ownStart + latency.tail : latency.handOver + RECEIVER_DELAY_SYMBOLS / link.symbolRate;
      return last.time + unheard + wait;
    },
    ended(position, time) {
      if (position >= last.position || !last.onAir) last = { position, time, onAir: true };
    },
    passed(position, time) {
      last = { position, time: time + slot(position), onAir: false };
    },
  };
}
