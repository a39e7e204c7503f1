import type { Steering } from '../../src/scheme/protocol.js';
import type { Down } from './protocol.js';
import type { Reading, RoundReading } from './readings.js';

/** Passes the testbed's state to the dashboard, and the dashboard's choices back. No call may block. */
export interface Monitor {
  readonly steering: Steering<string>;
  /** `tell` reaches the node until it leaves. */
  join(node: string, tell: (message: Down) => void): void;
  leave(node: string): void;
  noteReading(node: string, reading: Reading): void;
  noteRound(round: RoundReading): void;
}
