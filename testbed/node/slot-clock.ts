// When a node sends. Slots are counted on through the rounds as positions, and times are in seconds.
import type { Packet } from '../../src/burst/builder.js';
import { MAX_PAYLOAD_SYMBOLS } from '../../src/burst/format.js';
import { airSymbols } from '../../src/burst/slot-timing.js';
import { fixedSlots, type Slot } from '../../src/scheme/protocol.js';
import type { NodeSettings, Testbed } from '../settings.js';

/** A receiver holds this many symbols before a burst comes out of it. */
const RECEIVER_DELAY_SYMBOLS = 16_384;

export interface SlotClock {
  /** The first position that has not yet passed. */
  readonly next: number;
  /** Until when to listen before taking this position, and on a shared clock, when its burst starts. */
  due(position: number): { readonly listenUntil: number; readonly at?: number };
  /** This position's burst has just ended. One that was heard has the time at which it did so `exactly`. */
  ended(position: number, time: number, exactly?: number): void;
  /** This position was ours, and we let it pass. */
  passed(position: number, time: number): void;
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
): SlotClock {
  const { protocol, nodes, link, guard, latency } = testbed;
  const senders = nodes.filter(({ sends }) => sends).map(({ name }) => name);
  const leads = testbed.serverSendsFirst && node.name === testbed.server;
  // Slightly different for each, or two that once sent together could do so for ever, and never hear each other.
  const slot = (position: number): number => secondsAt(position) * (1 + senders.indexOf(node.name) / 100);
  const longest = Math.max(...fixedSlots(protocol, 0).map((each) => slotSeconds(testbed, each)));
  // A node that may be joining a run listens first. On the virtual air, all begin together at time 0.
  const startsWithAll = testbed.air !== undefined && now === 0;
  // There, a half-duplex radio also takes its turnaround to start, which can pass while the other radio turns back.
  const startsLate =
    protocol.format.framesIn && testbed.air?.radios.some(({ name, timed }) => name === node.name && !timed);
  const ownStart = startsLate ? (testbed.air?.turnaround ?? 0) : 0;
  let last = { position: -1, time: leads || startsWithAll ? now : now + senders.length * longest, onAir: false };
  return {
    get next() {
      return last.position + 1;
    },
    due(position) {
      let unheard = 0;
      for (let each = last.position + 1; each < position; each++) unheard += slot(each);
      if (!leads && !protocol.format.numbersRounds && unheard > 0) return { listenUntil: Number.POSITIVE_INFINITY };
      if (node.listens || !last.onAir) return { listenUntil: last.time + unheard };
      // Its own radio need not turn round, so it waits for the other sender's to do that, or else for the reports.
      const wait =
        unheard > 0 ? guard - ownStart + latency.tail : latency.handOver + RECEIVER_DELAY_SYMBOLS / link.symbolRate;
      return { listenUntil: last.time + unheard + wait };
    },
    ended(position, time) {
      if (position >= last.position || !last.onAir) last = { position, time, onAir: true };
    },
    passed(position, time) {
      last = { position, time: time + slot(position), onAir: false };
    },
  };
}

/**
 * The poller takes each of its slots once it has heard the one before, or has waited for that. Any other node sends only
 * just after the poller, whose round numbers it takes whatever they are. Those that send at once time that from its burst.
 */
export function polledClock(
  testbed: Testbed,
  node: NodeSettings,
  slotAt: (position: number) => Slot,
  now: number,
): SlotClock {
  const { protocol, guard, latency } = testbed;
  const polls = node.name === protocol.format.poller;
  let last: { position: number; time: number; exactly?: number } = { position: -1, time: now };
  const moveOn = (position: number, time: number, exactly?: number): void => {
    if (!polls || position > last.position) last = { position, time, exactly };
  };
  return {
    get next() {
      return last.position + 1;
    },
    due(position) {
      let unheard = 0;
      for (let each = last.position + 1; each < position; each++) unheard += slotSeconds(testbed, slotAt(each)) + guard;
      if (polls) return { listenUntil: last.time + unheard };
      if (unheard > 0 || last.exactly === undefined) return { listenUntil: Number.POSITIVE_INFINITY };
      return {
        listenUntil: last.time,
        at: slotAt(position).senders.length > 1 ? last.exactly + guard + latency.handOver : undefined,
      };
    },
    ended: moveOn,
    passed: moveOn,
  };
}

/** On a shared clock, round r starts at r times the sum of the slots, so that bursts can be made to overlap to the sample. */
export function sharedClock(testbed: Testbed, now: number): SlotClock {
  const {
    protocol,
    link: { sampleRate },
    guard,
    latency,
  } = testbed;
  const slots = fixedSlots(protocol, 0).map((slot) =>
    slotSeconds(testbed, { ...slot, senders: slot.senders.length > 0 ? slot.senders : [''] }),
  );
  const starts = [0];
  for (const slot of slots) starts.push(starts[starts.length - 1] + Math.ceil(slot * sampleRate));
  const period = starts[slots.length];
  const startOf = (position: number): number =>
    (Math.floor(position / slots.length) * period + starts[position % slots.length]) / sampleRate;
  const lead = guard + latency.handOver;
  const firstAfter = (time: number): number => {
    let position = Math.floor((time * sampleRate) / period) * slots.length;
    while (startOf(position) < time) position++;
    return position;
  };
  // Joining in the middle of a round would send bits that the others never got.
  let next = Math.ceil(firstAfter(now + lead) / slots.length) * slots.length;
  const moveOn = (position: number, time: number): void => {
    if (startOf(position) < time + 2 * lead) next = Math.max(next, position + 1, firstAfter(time));
  };
  return {
    get next() {
      return next;
    },
    due: (position) => ({ listenUntil: startOf(position) - lead, at: startOf(position) }),
    ended: moveOn,
    passed: moveOn,
  };
}
