// The role of a protocol's first node: it gathers the reports, plans the rounds, and says when the run is over.

import { addressText } from '../../hardware/net/address.js';
import type { Lateness, SlotHeader } from '../../src/scheme/link-format.js';
import { type Feedback, fixedSlots, type Slot } from '../../src/scheme/protocol.js';
import { delaysOf, roundSeconds } from '../access/slot-clock.js';
import { sizeOf } from '../arq/sender.js';
import { type Progress, type Report, type ReportedFrames, rangesIn } from '../control/protocol.js';
import type { FrameCounts } from '../control/readings.js';
import { type ControlServer, serveControl } from '../control/server.js';
import { CommandRouter } from '../timing/commands.js';
import type { NodeContext } from './context.js';
import { CsiTable } from './csi-table.js';
import type { Flows } from './flows.js';
import { IDLE_ROUNDS, Plans, type Role } from './role.js';
import { allocationsIn, frameCountsOf, loggedRound, type RoundFrames } from './round-counts.js';

/** Open loop, the sources have finished once they have been silent for this many rounds. */
const SILENT_ROUNDS = 10;

export class Server implements Role {
  readonly timingMessages: Role['timingMessages'] = [];
  private readonly router: CommandRouter;
  private control: ControlServer | undefined;
  private readonly csi: CsiTable;
  private readonly plans = new Plans();
  /** By user, for flows between other nodes: how many frames the destination lacks. */
  private readonly lacking = new Map<number, number>();
  private round: { number: number; start: number; open: boolean };
  private frames: FrameCounts[];
  private progressAt = performance.now();
  private heardAt = Number.POSITIVE_INFINITY;
  /** Whether the link format adapts the rate; and then the ACKs since the last plan, and when all links should have reported. */
  private readonly adapts: boolean;
  private readonly acks: Feedback['acks'][number][] = [];
  private reportsDue: number | undefined;
  private succeeded = false;
  private gaveUp = false;

  constructor(
    private readonly context: NodeContext,
    private readonly flows: Flows,
  ) {
    this.adapts = context.testbed.protocol.format.framesIn !== undefined;
    this.router = new CommandRouter(context.testbed);
    this.csi = new CsiTable(context.testbed);
    this.round = { number: 0, start: 0, open: false };
    this.frames = frameCountsOf(this.context.testbed.protocol, new Map());
  }

  async start(): Promise<void> {
    const { testbed, emit, monitor } = this.context;
    const handlers = {
      onReport: (node: string, report: Report) => this.noteReport(node, report),
      onChange: (peer: string, connected: boolean, reason?: string) =>
        emit({ event: 'control', peer, connected, reason }),
    };
    this.control =
      testbed.control &&
      (await serveControl(testbed.control, testbed.token, testbed.nodes.slice(1), handlers, monitor));
    emit({ event: 'ready', address: this.control && addressText(this.control.address) });
  }

  absent(): string[] {
    this.progressAt = performance.now();
    return this.context.testbed.nodes
      .slice(1)
      .flatMap(({ name }) => (this.control?.isConnected(name) === false ? name : []));
  }

  slotsOf(round: number): readonly Slot[] {
    return this.plans.get(round) ?? fixedSlots(this.context.testbed.protocol, round);
  }

  beginRound(number: number, frames: RoundFrames, time: number): void {
    if (frames.size > 0) this.frames = frameCountsOf(this.context.testbed.protocol, frames);
    if (!this.context.testbed.serverSendsFirst) return;
    this.round = { number, start: time, open: true };
    if (!this.adapts) this.plan(number);
    const all = [...frames.values()].flat().reduce((sum, run) => sum + run.frames.length, 0);
    this.emitRound(number, this.adapts ? Math.max(...this.frames.map(({ sent }) => sent)) : all, time);
  }

  planRound(round: number, time: number, afterPause: boolean): void {
    const { testbed } = this.context;
    const { protocol, link, guard } = testbed;
    const waiting = protocol.flows.map((_, flow) => this.flows.waiting(flow + 1));
    if (waiting.every((frames) => frames === 0)) return;
    const { report, turnaround } = delaysOf(testbed);
    // A round is planned before the last has left the radio. Silence counts only once a report could have come.
    if (time >= (this.reportsDue ?? Number.POSITIVE_INFINITY)) {
      this.endCsiRound(fixedSlots(protocol, round));
      this.reportsDue = undefined;
    }
    this.reportsDue ??= time + report + (afterPause ? guard : 0);
    const acks = this.acks.splice(0);
    this.plan(round, { time: time * link.symbolRate, turnaround: turnaround * link.symbolRate, waiting, acks });
  }

  endRound(time: number): void {
    // A stream may pause for any time.
    if (this.flows.awaitsData) this.progressAt = performance.now();
    if (this.round.open) this.closeRound(time);
  }

  noteBurst({ round = 0 }: SlotHeader, links: Report['links'], time: number): void {
    const { testbed, node } = this.context;
    this.heardAt = time;
    this.csi.note(node.name, { links, forwarded: false });
    if (!testbed.serverSendsFirst && node.users.length === 0 && round > this.round.number)
      this.followRound(round - 1, 0, time);
  }

  noteDecoded(round: number, frames: number, gains: ReadonlyMap<number, number>, time: number): void {
    for (const [user, gained] of gains) this.noteGain(user, gained);
    for (const progress of this.flows.progress(false)) this.tellSource(progress);
    if (!this.context.testbed.serverSendsFirst) this.followRound(round, frames, time);
  }

  noteLateness(commands: readonly Lateness[], listener: string = this.context.node.name): void {
    for (const late of commands) {
      const node = this.router.addresseeOf(listener, late);
      if (node === this.context.node.name) this.timingMessages.push({ late });
      else if (node) this.control?.tell(node, { late });
    }
  }

  tellEpoch(time: number): void {
    for (const { name } of this.context.testbed.nodes) this.control?.tell(name, { epoch: { time } });
  }

  noteFrames(counts: readonly ReportedFrames[]): void {
    for (const { user, sent = 0, unhelped = 0 } of counts) {
      this.frames[user - 1].sent += sent;
      this.frames[user - 1].unhelped += unhelped;
    }
  }

  finished(time: number): boolean {
    const { testbed, node, emit } = this.context;
    const { protocol, patience, passes } = testbed;
    const { control, flows } = this;
    if (this.gaveUp) return true;
    this.succeeded = protocol.flows.every((_, flow) => this.hasEnded(flow + 1));
    if (!control && !this.succeeded && protocol.format.numbersRounds && !protocol.format.acknowledged) {
      const silence = SILENT_ROUNDS * roundSeconds(testbed);
      this.succeeded = node.sends ? flows.idleRounds > IDLE_ROUNDS : time - this.heardAt >= silence;
    }
    if (this.succeeded) return true;
    const hasTried =
      flows.exhausted ||
      protocol.format.poller !== undefined ||
      (control !== undefined && flows.fruitlessPasses >= passes);
    if (!hasTried || performance.now() - this.progressAt <= 1000 * patience) return false;
    emit({
      event: 'notice',
      text: `giving up: nothing new has arrived for ${patience} s; check the links, or raise patience`,
    });
    this.gaveUp = true;
    return true;
  }

  async close(): Promise<boolean> {
    const { testbed, node, signal } = this.context;
    const arrived = (user: number): boolean => this.flows.isComplete(user) || this.lacking.get(user) === 0;
    for (const { name, feeds } of signal.aborted ? [] : testbed.nodes.slice(1))
      this.control?.tell(name, { done: { givenUp: !feeds.every(arrived) } });
    await this.control?.close();
    return this.succeeded || node.users.length === testbed.protocol.flows.length;
  }

  private hasEnded(user: number): boolean {
    const { feeds, users } = this.context.node;
    if (feeds.includes(user)) return this.flows.exhausted;
    return users.includes(user) ? this.flows.delivered : this.lacking.get(user) === 0;
  }

  private noteReport(node: string, report: Report): void {
    const { feeds } = this.context.node;
    this.csi.note(node, report);
    this.noteFrames(report.frames ?? []);
    this.noteLateness(report.late ?? [], node);
    for (const progress of report.progress) {
      if (feeds.includes(progress.user)) {
        this.noteGain(progress.user, this.flows.acknowledge(progress));
        this.acks.push(...this.flows.settle(progress.user, report.roundsEnded ?? 0));
        continue;
      }
      const lacking = sizeOf(rangesIn(progress));
      this.noteGain(progress.user, Math.max(0, (this.lacking.get(progress.user) ?? lacking + 1) - lacking));
      this.lacking.set(progress.user, lacking);
      this.tellSource(progress);
    }
  }

  private tellSource(progress: Progress): void {
    this.control?.tell(this.context.testbed.protocol.flows[progress.user - 1].from, { progress });
  }

  private noteGain(user: number, gained: number): void {
    if (gained > 0) this.progressAt = performance.now();
    this.frames[user - 1].decoded += gained;
  }

  /** Where another node sends first, the next round has begun by now. So the plan is for the one after it. */
  private followRound(number: number, frames: number, time: number): void {
    this.round.number = number;
    this.emitRound(number, frames, time);
    this.closeRound(time);
    this.round = { number: number + 1, start: time, open: false };
    this.frames = frameCountsOf(this.context.testbed.protocol, new Map());
    this.plan(number + 2);
  }

  private plan(round: number, feedback?: Feedback): void {
    const { testbed, node, monitor } = this.context;
    const { protocol } = testbed;
    const backlogged = [...protocol.flows.keys()].filter((flow) =>
      node.feeds.includes(flow + 1) && !protocol.format.numbersRounds
        ? (feedback?.waiting[flow] ?? this.frames[flow].sent) > 0
        : !this.hasEnded(flow + 1),
    );
    // Without a control link the other nodes would not learn of a plan.
    const slots =
      this.control && protocol.plan?.(this.csi, { round, backlogged, steering: monitor?.steering ?? {}, feedback });
    if (slots) this.plans.set(round, slots);
    if (!protocol.format.numbersRounds) {
      for (const slot of this.allocations(round).slice(1)) this.control?.tell(slot.senders[0], { slot });
    } else if (slots) {
      for (const { name } of testbed.nodes) this.control?.tell(name, { plan: { round, slots: JSON.stringify(slots) } });
    }
  }

  private allocations(round: number): ReturnType<typeof allocationsIn> {
    return allocationsIn(this.context.testbed.protocol, this.slotsOf(round));
  }

  private emitRound(round: number, frames: number, time: number): void {
    const logged = loggedRound(this.allocations(round), this.frames);
    this.context.emit({
      event: 'round',
      time,
      frames,
      planned: this.plans.has(round),
      ...logged,
      snrsDb: this.csi.snrsDb,
    });
  }

  private endCsiRound(slots: readonly Slot[]): void {
    this.csi.endRound(slots, (node) => this.control?.isConnected(node) ?? false);
  }

  private closeRound(time: number): void {
    const { number, start } = this.round;
    this.round.open = false;
    if (!this.adapts) this.endCsiRound(this.slotsOf(number));
    const users = this.frames.map((each) => ({ ...each }));
    this.context.monitor?.noteRound({ time, seconds: time - start, slots: this.allocations(number), users });
  }
}
