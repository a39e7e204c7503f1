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

/** From a dashboard in the supervisor to one of its processes. */
export type MonitorOrder = { readonly node: string; readonly message: Down } | { readonly steering: Steering<string> };

/** Stands in for a dashboard that is in the supervisor's process. */
export class ForwardingMonitor implements Monitor {
  steering: Steering<string> = {};
  private readonly nodes = new Map<string, (message: Down) => void>();

  constructor(private readonly forward: (call: MonitorCall) => void) {}

  /** The node reports its activity from now on, since the supervisor's answer may come after the first round. */
  join(node: string, tell: (message: Down) => void): void {
    this.nodes.set(node, tell);
    tell({ watch: { on: false } });
    this.forward({ node, present: true });
  }

  leave(node: string): void {
    this.nodes.delete(node);
    this.forward({ node, present: false });
  }

  noteReading(node: string, reading: Reading): void {
    this.forward({ node, reading });
  }

  noteRound(round: RoundReading): void {
    this.forward({ round });
  }

  obey(order: MonitorOrder): void {
    if ('steering' in order) this.steering = order.steering;
    else this.nodes.get(order.node)?.(order.message);
  }
}

/** A monitor in the supervisor. It says when the user has changed the steering. */
export interface SupervisorsMonitor extends Monitor {
  onSteering: (steering: Steering<string>) => void;
}

/** The supervisor's end of one process's `ForwardingMonitor`. */
export class MonitorLink {
  private readonly joined = new Set<string>();

  constructor(
    private readonly monitor: Monitor,
    private readonly send: (order: MonitorOrder) => void,
  ) {}

  note(call: MonitorCall): void {
    if ('round' in call) this.monitor.noteRound(call.round);
    else if ('reading' in call) this.monitor.noteReading(call.node, call.reading);
    else if (call.present) {
      this.joined.add(call.node);
      this.monitor.join(call.node, (message) => this.send({ node: call.node, message }));
    } else if (this.joined.delete(call.node)) this.monitor.leave(call.node);
  }

  /** The process has ended. */
  close(): void {
    for (const node of this.joined) this.note({ node, present: false });
  }
}
