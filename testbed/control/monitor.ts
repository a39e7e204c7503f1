import type { DownlinkTestbed } from '../settings.js';
import type { Down } from './protocol.js';
import type { Reading, Round } from './readings.js';

/** What may change in a downlink between two rounds. */
export type Steering = Pick<DownlinkTestbed, 'planner' | 'cooperation'>;

/** Whoever looks on at a testbed, as its server sees them. No call may block. */
export interface Desk {
  readonly steering: Partial<Steering>;
  /** `tell` reaches the node until it leaves. */
  join(node: string, tell: (message: Down) => void): void;
  leave(node: string): void;
  noteReading(node: string, reading: Reading): void;
  noteRound(round: Round): void;
}
