// The ends of the flows at one node: ARQ senders for those that start here, and ARQ receivers for those that end here.

import type { FrameBatch } from '../../src/mac/frame-batch.js';
import { USERS, type User } from '../../src/modem/hierarchy.js';
import type { Acknowledged } from '../../src/scheme/link-format.js';
import type { Decoded } from '../../src/scheme/node-host.js';
import type { Feedback, Slot } from '../../src/scheme/protocol.js';
import type { Outlet } from '../arq/outlet.js';
import { openPayload, type Payload } from '../arq/payload.js';
import { ArqReceiver } from '../arq/receiver.js';
import { RecentAcks } from '../arq/recent-acks.js';
import { ArqSender } from '../arq/sender.js';
import { testPayload } from '../arq/test-frames.js';
import { type Progress, rangesIn } from '../control/protocol.js';
import type { NodeContext } from './context.js';
import type { RoundFrames } from './round-counts.js';

const STATUS_MS = 200;
const NOTICE_MS = 5000;
/** Where a node polls, a frame's ACK comes in the round after its own. */
const ACK_ROUNDS = 2;

export class Flows {
  /** Whether the sources have nothing left to send, and never will. */
  exhausted: boolean;
  /** Rounds in which neither this node nor any that it heard had frames to send. */
  idleRounds = 0;
  /** The time of the last burst, from the node's epoch. */
  now = 0;
  private readonly senders: { users: readonly number[]; arq: ArqSender; payload: Payload }[] = [];
  private readonly receivers: Map<number, ArqReceiver>;
  /** Without a control link, if the format can carry them. */
  private readonly acks: RecentAcks | undefined;
  /** On the clock that all nodes share. */
  private sharedTime = 0;
  private dropped = 0;
  private droppedAt = Number.NEGATIVE_INFINITY;
  private statusAt = 0;

  constructor(
    private readonly context: NodeContext,
    outlets: readonly Outlet[],
  ) {
    const { users, feeds } = context.node;
    const { control, protocol } = context.testbed;
    const onDatagrams = (user: number, outlet: Outlet) => (transferId: number) =>
      context.emit({ event: 'datagrams', user, transferId, passedAt: this.sharedTime, dropped: outlet.refused ?? 0 });
    this.receivers = new Map(
      users.map((user, k) => [user, new ArqReceiver(this.streamOf(user), outlets[k], onDatagrams(user, outlets[k]))]),
    );
    this.acks = protocol.format.acknowledged && !control ? new RecentAcks() : undefined;
    this.exhausted = feeds.length === 0;
  }

  /** One name for each user that this node feeds. */
  async open(names: readonly string[]): Promise<void> {
    const { testbed, node, nodeOptions, allReady } = this.context;
    const shared = testbed.protocol.format.sharesTransfer && node.feeds.length > 0;
    const { framesIn, poller } = testbed.protocol.format;
    // The virtual air itself waits for every node.
    const mayStart = (): boolean => testbed.air !== undefined || (allReady?.() ?? true);
    for (const users of shared ? [node.feeds] : node.feeds.map((user) => [user])) {
      const payload: Payload = nodeOptions?.testFrames
        ? testPayload(nodeOptions.testFrames, users, mayStart)
        : await openPayload(
            users.map((user) => names[node.feeds.indexOf(user)]),
            testbed,
            (stream, transferId, cameAt) =>
              this.context.emit({
                event: 'datagrams',
                user: users[stream - 1],
                transferId,
                cameAt,
                dropped: payload.dropped,
              }),
          );
      this.senders.push({ users, arq: new ArqSender(framesIn !== undefined, poller ? ACK_ROUNDS : 0), payload });
    }
  }

  get fruitlessPasses(): number {
    return Math.min(...this.senders.map(({ arq }) => arq.fruitlessPasses));
  }

  /** Whether all that has come from the sources has been sent, and more may come. */
  get awaitsData(): boolean {
    return this.idleRounds > 0 && !this.exhausted && !this.senders.some(({ arq }) => arq.hasPending);
  }

  /** Whether every delivery here has ended, well or badly. */
  get delivered(): boolean {
    return [...this.receivers.values()].every(({ delivered }) => delivered);
  }

  isComplete(user: number): boolean {
    return this.receivers.get(user)?.delivered?.complete ?? false;
  }

  poll(sharedTime: number): void {
    this.sharedTime = sharedTime;
    for (const { payload } of this.senders) payload.poll?.(sharedTime);
  }

  takeAcks(): Acknowledged[] | undefined {
    return this.acks?.take();
  }

  /** Takes in what the sources have ready. `afterPause` says that the reports of all that was sent have had time to come. */
  refill(afterPause: boolean): void {
    for (const { arq, payload } of this.senders) {
      payload.refill(arq);
      if (afterPause) arq.stopWaiting();
    }
  }

  /** With rate adaptation: the frames that this user could be sent now. */
  waiting(user: number): number {
    return this.arqOf(user)?.waiting(this.streamOf(user)) ?? 0;
  }

  nextRound(round: number, slots: readonly Slot[]): RoundFrames {
    const { testbed, emit } = this.context;
    const { capacity, framesIn } = testbed.protocol.format;
    const frames = new Map(
      this.senders.map(({ users, arq }) => [
        users[0] - 1,
        framesIn
          ? users.flatMap((user) => arq.nextFor(this.streamOf(user), framesIn(slots, user - 1), round))
          : arq.nextRound(capacity(users[0] - 1)),
      ]),
    );
    const dropped = this.senders.reduce((sum, { payload }) => sum + payload.dropped, 0);
    if (dropped > this.dropped && performance.now() - this.droppedAt > NOTICE_MS) {
      [this.dropped, this.droppedAt] = [dropped, performance.now()];
      emit({
        event: 'notice',
        text: `${dropped} datagrams dropped so far; they come faster than the air carries them`,
      });
    }
    const idle = [...frames.values()].flat().length === 0;
    this.exhausted = idle && this.senders.every(({ arq, payload }) => payload.exhausted && !arq.hasPending);
    this.idleRounds = idle ? this.idleRounds + 1 : 0;
    return frames;
  }

  /** The frames that a report acknowledges for the first time. */
  acknowledge(progress: Progress): number {
    return (
      this.arqOf(progress.user)?.update(this.streamOf(progress.user), progress.transferId, rangesIn(progress)) ?? 0
    );
  }

  /** This user has heard the end of so many rounds, so what it lacks of them is lost. */
  settle(user: number, roundsEnded: number): Feedback['acks'] {
    return (
      this.arqOf(user)
        ?.settle(this.streamOf(user), roundsEnded)
        .map((ack) => ({ ...ack, flow: user - 1 })) ?? []
    );
  }

  forgetReports(): void {
    for (const { arq } of this.senders) arq.forgetReports();
  }

  /** What the users here lack: of the transfer heard last, or of all. */
  progress(all: boolean): Progress[] {
    return [...this.receivers].flatMap(([user, arq]) => arq.progress(all).map((progress) => ({ ...progress, user })));
  }

  /** How many of these frames, which are by flow, each user here still lacks. */
  lacking(runs: readonly (readonly FrameBatch<Uint8Array>[])[]): Map<number, number> {
    return new Map([...this.receivers].map(([user, arq]) => [user, arq.countLacking(runs[user - 1])]));
  }

  /** Gives the count of frames that are new, or newly acknowledged, by user. */
  async deliver({ runs, acknowledged }: Decoded): Promise<Map<number, number>> {
    const showStatus = performance.now() - this.statusAt > STATUS_MS;
    if (showStatus) this.statusAt = performance.now();
    const gains = new Map<number, number>();
    this.acks?.note(runs.flat());
    for (const { users, arq } of acknowledged.length > 0 ? this.senders : [])
      gains.set(
        users[0],
        acknowledged.reduce((sum, each) => sum + arq.acknowledge(1, each), 0),
      );
    for (const [user, arq] of this.receivers) {
      const [wasOpen, before] = [!arq.delivered, arq.frames.delivered];
      for (const run of runs[user - 1]) await arq.add(run);
      gains.set(user, arq.frames.delivered - before);
      if (wasOpen && arq.delivered) await this.finish(user, arq);
      else if (wasOpen && showStatus) this.context.emit({ event: 'progress', time: this.now, user, ...arq.status });
    }
    return gains;
  }

  async close(): Promise<void> {
    for (const { payload } of this.senders) payload.close();
    for (const [user, arq] of this.receivers) if (!arq.delivered) await this.finish(user, arq);
  }

  private arqOf(user: number): ArqSender | undefined {
    return this.senders.find(({ users }) => users.includes(user))?.arq;
  }

  /** Which of a transfer's two streams is this user's. */
  private streamOf(user: number): User {
    return this.context.testbed.protocol.format.sharesTransfer ? USERS[user - 1] : 1;
  }

  private async finish(user: number, arq: ArqReceiver): Promise<void> {
    this.context.emit({ event: 'delivered', time: this.now, user, ...(await arq.close()) });
  }
}
