// When a node sends. Slots are counted on through the rounds as positions, and times are in seconds.

import type { TimedBurst } from '../node/timed-burst.js';
import type { TimedStart } from '../timing/timing-advance.js';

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
