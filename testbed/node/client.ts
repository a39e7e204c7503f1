// The role of every node but the server: it reports CSI and ARQ progress, and follows the server's plans.

import { isSound } from '../../src/modem/mcs.js';
import type { Lateness, SlotHeader } from '../../src/scheme/link-format.js';
import { fixedSlots, type Slot } from '../../src/scheme/protocol.js';
import { faultInPlan } from '../../src/scheme/validation.js';
import { ControlClient } from '../control/client.js';
import { type Down, isSoundLateness, type Report, type ReportedFrames } from '../control/protocol.js';
import type { NodeContext } from './context.js';
import type { Flows } from './flows.js';
import { IDLE_ROUNDS, Plans, type Role } from './role.js';
import { frameCountsOf, type RoundFrames } from './round-counts.js';

/** How long a user that has finished waits for a cut control link, to say so. In wall-clock time. */
const LAST_REPORT_MS = 10_000;

export class Client implements Role {
  readonly timingMessages: Role['timingMessages'] = [];
  private readonly control: ControlClient | undefined;
  private readonly plans = new Plans();
  /** A format without round numbers has only the latest plan for this node's own slot. */
  private ownSlot: object | undefined;
  /** The last sign that the server is running. In wall-clock time. */
  private serverSeenAt: number;
  private deliveredAt: number | undefined;
  private outcome: 'done' | 'given up' | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly flows: Flows,
  ) {
    const { testbed, node, emit, probe } = context;
    this.serverSeenAt = testbed.serverSendsFirst ? Number.POSITIVE_INFINITY : performance.now();
    const onChange = (connected: boolean, reason?: string): void => {
      emit({ event: 'control', peer: testbed.server, connected, reason });
      this.ownSlot = undefined;
      if (!connected) return;
      flows.forgetReports();
      this.report({ progress: flows.progress(true) });
    };
    const handlers = { onChange, onMessage: (message: Down) => this.obey(message) };
    this.control = testbed.control && new ControlClient(testbed.control, testbed.token, node.name, handlers, probe);
  }

  async start(): Promise<void> {
    await this.control?.start();
    this.context.emit({ event: 'ready' });
  }

  slotsOf(round: number): readonly Slot[] {
    const { testbed, node } = this.context;
    const slots = this.plans.get(round) ?? fixedSlots(testbed.protocol, round);
    return this.ownSlot
      ? slots.map((slot) => (slot.senders.includes(node.name) ? { ...slot, ...this.ownSlot } : slot))
      : slots;
  }

  noteBurst({ stream, roundsEnded, serverAbsent }: SlotHeader, links: Report['links']): void {
    if (this.context.testbed.serverSendsFirst && !serverAbsent)
      this.serverSeenAt = stream ? Number.POSITIVE_INFINITY : performance.now();
    this.report({ links, progress: this.flows.progress(false), roundsEnded });
  }

  beginRound(_: number, frames: RoundFrames): void {
    this.noteFrames(frameCountsOf(this.context.testbed.protocol, frames).filter(({ sent }) => sent > 0));
  }

  noteFrames(frames: readonly ReportedFrames[]): void {
    if (frames.length > 0) this.report({ frames });
  }

  noteLateness(late: readonly Lateness[]): void {
    this.report({ late });
  }

  noteSent(): void {
    // A node's own slot may be the last of a round, which is then decoded.
    this.report({ forwarded: true, progress: this.flows.progress(false) });
  }

  finished(): boolean {
    const { control, flows, context } = this;
    const { serverSendsFirst, patience, server } = context.testbed;
    if (control?.refusal) throw control.refusal;
    if (this.outcome) return true;
    if (!context.node.sends && context.node.users.length > 0 && flows.delivered) {
      this.deliveredAt ??= performance.now();
      return !control || control.connected || performance.now() - this.deliveredAt > LAST_REPORT_MS;
    }
    if (!serverSendsFirst && !control) return flows.idleRounds > IDLE_ROUNDS;
    if (!serverSendsFirst && control?.connected) this.serverSeenAt = performance.now();
    // Nobody can say that the server has finished, so its silence must.
    if (control?.connected || performance.now() - this.serverSeenAt < 1000 * patience) return false;
    if (serverSendsFirst) return true;
    context.emit({ event: 'notice', text: `giving up: the ${server} has been off the control link for ${patience} s` });
    this.outcome = 'given up';
    return true;
  }

  async close(): Promise<boolean> {
    await this.control?.close();
    return this.outcome !== 'given up' || this.context.signal.aborted;
  }

  /** What it throws ends the connection. */
  private obey({ slot, plan, progress, done, late, epoch }: Down): void {
    const { testbed, emit } = this.context;
    if ((late && !isSoundLateness(late)) || (epoch && !Number.isFinite(epoch.time)))
      throw new Error('an impossible time');
    if (late || epoch) this.timingMessages.push({ late, epoch });
    if (progress) this.flows.acknowledge(progress);
    if (done) this.outcome = done.givenUp ? 'given up' : 'done';
    if (done?.givenUp)
      emit({ event: 'notice', text: `the ${testbed.server} gave up before this whole file had arrived` });
    if (slot) {
      const { ratio, baseUser, energyShare, mode, layers = [] } = slot;
      if (!(ratio > 1 && energyShare >= 0 && energyShare <= 1) || (baseUser !== 1 && baseUser !== 2))
        throw new Error('an impossible slot');
      if (layers.length > 0 && !isSound({ layers, ratio })) throw new Error('an impossible MCS');
      this.ownSlot = { ratio, baseUser, energyShare, ...(mode && { mode }), ...(layers.length > 0 && { layers }) };
    }
    if (plan) {
      const slots = JSON.parse(plan.slots);
      if (faultInPlan(testbed.protocol, slots, plan.round)) throw new Error('an impossible plan');
      this.plans.set(plan.round, slots);
    }
  }

  private report({ links = [], progress = [], forwarded = false, roundsEnded, frames, late }: Partial<Report>): void {
    this.control?.report({ links, progress, forwarded, roundsEnded, frames, late });
  }
}
