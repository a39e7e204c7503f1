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

export type MonitorCall =
  | { readonly node: string; readonly present: boolean }
  | { readonly node: string; readonly reading: Reading }
  | { readonly round: RoundReading };

/** For a dashboard in another process. Every node is watched, and nothing can be steered. */
export function forwardingMonitor(forward: (call: MonitorCall) => void): Monitor {
  return {
    steering: {},
    join(node, tell) {
      tell({ watch: { on: true } });
      forward({ node, present: true });
    },
    leave: (node) => forward({ node, present: false }),
    noteReading: (node, reading) => forward({ node, reading }),
    noteRound: (round) => forward({ round }),
  };
}
