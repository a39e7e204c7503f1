// What testbed shows while it runs, and at the end.

import type { Testbed } from '../../testbed/settings.js';
import type { TestbedEvent } from '../../testbed/supervisor.js';
import { eventText, planText } from './node-events.js';
import { BAD_INPUT, counted, rounded, table, warn } from './print.js';

/** Between status lines, on a terminal and in a log. */
const REFRESH_MS = { terminal: 250, log: 5000 };

type Of<Name> = Extract<TestbedEvent, { event: Name }>;

export interface Summary {
  /** Whether every user on this computer got all of its data; with none here, whether the server finished. */
  readonly complete: boolean;
  readonly wallSeconds: number;
  readonly rounds: number;
  readonly helperTurns: number;
  readonly restarts: number;
  readonly users: readonly (Omit<Of<'delivered'>, 'event' | 'node' | 'time'> & {
    readonly airSeconds: number;
    readonly goodputBps: number;
  })[];
}

export class TestbedStatus {
  private readonly started = performance.now();
  private readonly onTerminal = process.stderr.isTTY === true;
  private readonly timer = setInterval(() => this.show(), REFRESH_MS[this.onTerminal ? 'terminal' : 'log']);
  private readonly progress = new Map<number, Of<'progress' | 'delivered'>>();
  private readonly seen = new Set<string>();
  private readonly restarted = new Set<string>();
  private round: Of<'round'> | undefined;
  private readonly counts = { rounds: 0, helperTurns: 0, restarts: 0 };
  private serverFinished = false;

  constructor(private readonly testbed: Testbed) {}

  seconds(): number {
    return rounded((performance.now() - this.started) / 1000, 3);
  }

  note(event: TestbedEvent): void {
    if (event.event === 'round') [this.round, this.counts.rounds] = [event, this.counts.rounds + 1];
    else if (event.event === 'forwarded') this.counts.helperTurns++;
    else if (event.event === 'progress' || event.event === 'delivered') this.noteProgress(event);
    else if (event.event === 'notice') this.say(`${event.node}: ${event.text}`);
    else if (event.event === 'dashboard') this.say(`${eventText(event)}`);
    else if (event.event === 'ready' && event.address && this.testbed.nodes.some(({ remote }) => remote))
      this.say(`${event.node}: ${eventText(event)}`);
    else if (event.event === 'exited') this.noteExit(event);
    else if (event.event === 'started' && this.seen.size === this.seen.add(event.node).size) {
      this.counts.restarts++;
      this.restarted.add(event.node);
      this.say(`${event.node}: started again`);
    }
  }

  stop(): void {
    clearInterval(this.timer);
    this.clearLine();
  }

  summary(): Summary {
    const local = this.testbed.nodes.flatMap(({ users, remote }) => (remote ? [] : users));
    const users = local.map((user) => {
      const last = this.progress.get(user);
      const { time = 0, bytes = 0 } = last ?? {};
      const { complete = false, file, holes } = last?.event === 'delivered' ? last : {};
      return {
        user,
        complete,
        bytes,
        file,
        holes,
        airSeconds: rounded(time, 3),
        goodputBps: time > 0 ? Math.round((8 * bytes) / time) : 0,
      };
    });
    const complete = users.length > 0 ? users.every((user) => user.complete) : this.serverFinished;
    return { complete, wallSeconds: this.seconds(), ...this.counts, users };
  }

  summaryText(): string {
    const { users, rounds, helperTurns, restarts, wallSeconds } = this.summary();
    const rows = users.map(({ user, complete, bytes, file, airSeconds, goodputBps }) => [
      `user ${user}`,
      `${counted(bytes, 'byte')}, ${complete ? 'verified' : 'not whole'}`,
      `${airSeconds.toFixed(1)} s`,
      `${(goodputBps / 1000).toFixed(0)} kbit/s`,
      file ?? '-',
    ]);
    const again = restarts > 0 ? `, and ${counted(restarts, 'restart')}` : '';
    const totals = `${counted(rounds, 'round')}${helperTurns > 0 ? `, ${helperTurns} with a helper's turn` : ''}${again}, in ${wallSeconds.toFixed(1)} s on the wall's clock.`;
    return `${table([['', 'received', 'air time', 'goodput', 'file'], ...rows])}\n${totals}`;
  }

  /** A helper that is started again must not undo what it delivered before. */
  private noteProgress(event: Of<'progress' | 'delivered'>): void {
    const last = this.progress.get(event.user);
    if (!(last?.event === 'delivered' && last.complete)) this.progress.set(event.user, event);
  }

  private noteExit({ node, status, said }: Of<'exited'>): void {
    this.serverFinished ||= node === this.testbed.server && status === 0;
    // At a first start, status 2 ends the testbed with the node's own message.
    if (
      (typeof status === 'string' && status !== 'SIGINT') ||
      (said && (status !== BAD_INPUT || this.restarted.has(node)))
    )
      this.say(`${node}: ended with ${typeof status === 'string' ? status : `status ${status}`}${said && `: ${said}`}`);
  }

  private clearLine(): void {
    if (this.onTerminal) process.stderr.write('\r\x1b[K');
  }

  private say(text: string): void {
    this.clearLine();
    warn(text);
  }

  private show(): void {
    if (!this.round) return;
    const users = [...this.progress.values()]
      .toSorted((a, b) => a.user - b.user)
      .map((last) => {
        if (last.event === 'delivered') return `user ${last.user} ${last.complete ? 'done' : 'failed'}`;
        return `user ${last.user} ${last.total ? `${Math.floor((100 * last.bytes) / last.total)}%` : counted(last.bytes, 'byte')}`;
      });
    const line = [`${this.round.time.toFixed(1)} s`, ...users, planText(this.round)].filter(Boolean).join(' | ');
    this.clearLine();
    process.stderr.write(this.onTerminal ? line.slice(0, (process.stderr.columns || 80) - 1) : `${line}\n`);
  }
}
