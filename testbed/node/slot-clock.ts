// When a source speaks. Turns are counted on through the blocks as positions, and times are in seconds.

import { CELL_SYMBOLS } from '../../src/burst/format.js';
import { overlapCells } from '../../src/burst/overlap.js';
import { GUARD_SYMBOLS } from '../../src/burst/pulse.js';
import type { UplinkTestbed } from '../settings.js';
import { RECEIVER_DELAY_SYMBOLS } from './on-air.js';

export interface TurnClock {
  /** The first position that has not yet passed. */
  readonly next: number;
  /** Until when to listen before taking this position, and on a shared clock, when its burst starts. */
  due(position: number): { readonly listenUntil: number; readonly at?: number };
  /** This position's burst has just ended. */
  ended(position: number, time: number): void;
  /** This position was ours, and we let it pass. */
  passed(position: number, time: number): void;
}

/** The longest that each turn takes, from the end of the one before until its burst has come out of the receivers. */
export function slotsOf({
  format: { protocol, lanes },
  link: { symbolRate },
  guard,
  latency,
}: UplinkTestbed): number[] {
  return Array.from({ length: protocol.turns }, (_, turn) => {
    const cells = overlapCells(lanes * protocol.symbols(turn), protocol.speakers(turn, 0).length);
    return (
      guard +
      latency.handOver +
      latency.tail +
      (cells * CELL_SYMBOLS + 2 * GUARD_SYMBOLS + RECEIVER_DELAY_SYMBOLS) / symbolRate
    );
  });
}

/**
 * With no shared clock, a source speaks as soon as it has heard the turn before its own. For each turn that it does not
 * hear it waits a whole slot. All follow the highest position that they hear, so a source that restarts falls into step.
 */
export function tokenClock(slots: readonly number[], node: number, nodes: number, now: number): TurnClock {
  // Slightly different for each, or two that once spoke together could do so for ever, and never hear each other.
  const slot = (position: number): number => slots[position % slots.length] * (1 + node / 100);
  let last = { position: -1, time: now + nodes * Math.max(...slots) };
  return {
    get next() {
      return last.position + 1;
    },
    due(position) {
      let listenUntil = last.time;
      for (let unheard = last.position + 1; unheard < position; unheard++) listenUntil += slot(unheard);
      return { listenUntil };
    },
    ended(position, time) {
      if (position >= last.position) last = { position, time };
    },
    passed(position, time) {
      last = { position, time: time + slot(position) };
    },
  };
}

/** On a shared clock, block b starts at b times the sum of the slots, so that bursts can be made to overlap to the sample. */
export function slotClock(
  slots: readonly number[],
  { link: { sampleRate }, guard, latency }: UplinkTestbed,
  now: number,
): TurnClock {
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
  // Joining in the middle of a block would send bits that the others never got.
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
