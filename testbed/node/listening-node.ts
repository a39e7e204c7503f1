// A node that listens: a relay, a user, one radio with both users, or user 2 helping user 1.

import { Subject } from 'rxjs';
import type { ReceivedBurst } from '../../blocks/burst-synchroniser.js';
import { deframer } from '../../blocks/deframer.js';
import { collect, through } from '../../blocks/through.js';
import { burstReceiver, frameDecoder } from '../../flowgraphs/receiver.js';
import type { Radio } from '../../hardware/radio.js';
import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import { detailsOf } from '../../src/hierarchical/details.js';
import type { Layers } from '../../src/hierarchical/layer-code.js';
import { levelFor, usualSnrDb } from '../../src/hierarchical/timetable.js';
import { USERS } from '../../src/modem/constellation.js';
import type { Run } from '../../src/transport/run.js';
import type { Outlet } from '../arq/outlet.js';
import { Inbox } from '../arq/receiver.js';
import type { ControlClient } from '../control/client.js';
import type { Report } from '../control/protocol.js';
import { type DownlinkTestbed, helperOf } from '../settings.js';
import type { NodeContext } from './context.js';
import { clientOf } from './control-link.js';
import { HelperTurn } from './helper-turn.js';
import { LossWatch, sendTurn, withRadio } from './on-air.js';

/** How long a user that has finished waits for a cut control link, to say so. On the wall's clock. */
const LAST_REPORT_MS = 10_000;
const STATUS_MS = 200;

class ListeningNode {
  readonly inboxes: Inbox[];
  readonly control: ControlClient | undefined;
  private readonly helps: boolean;
  private readonly bursts = new Subject<ReceivedBurst>();
  private readonly decoded: Run<Layers>[] = [];
  private failure: unknown;
  private finishedAt: number | undefined;
  private lastFileBurstAt = Number.POSITIVE_INFINITY;
  private statusAt = 0;
  readonly losses: LossWatch;
  private epoch = 0;
  private now = 0;

  constructor(
    private readonly context: NodeContext<DownlinkTestbed>,
    outlets: readonly Outlet[],
  ) {
    const { testbed, node } = context;
    this.helps = helperOf(testbed) === node.name;
    this.losses = new LossWatch(context);
    const users = USERS.filter((user) => node.users.includes(user));
    this.inboxes = users.map((user, k) => new Inbox(user, outlets[k]));
    if (node.users.length > 0) {
      this.bursts.pipe(frameDecoder(users)).subscribe({
        next: (run) => this.decoded.push(run),
        error: (error: unknown) => {
          this.failure = error;
        },
      });
    }
    this.control = clientOf(context, () =>
      this.report({ progress: this.inboxes.flatMap((inbox) => inbox.progress(true)) }),
    );
  }

  async run(radio: Radio, epoch: number): Promise<void> {
    this.epoch = epoch;
    const { testbed, emit } = this.context;
    while (!this.finished()) {
      const turn = this.helps ? new HelperTurn(testbed, () => this.control?.mode) : undefined;
      for await (const burst of through(this.samplesUntil(radio, turn), burstReceiver(testbed.link))) {
        turn?.hear(burst);
        await this.take(burst);
      }
      const slot = this.control?.slot ?? testbed.fixedPlan[1];
      const packets = turn?.packets(slot, levelFor(slot.energyShare)) ?? [];
      if (packets.length === 0 || this.finished()) continue;
      await sendTurn(this.context, radio, packets, levelFor(slot.energyShare));
      this.report({ forwarded: true });
      emit({ event: 'forwarded', time: radio.now() - epoch, bursts: packets.length });
    }
  }

  async finish(inbox: Inbox): Promise<void> {
    this.context.emit({ event: 'delivered', time: this.now, user: inbox.user, ...(await inbox.close()) });
  }

  private finished(): boolean {
    const { control, helps, inboxes } = this;
    if (this.failure ?? control?.refusal) throw this.failure ?? control?.refusal;
    if (control?.done) return true;
    // Nobody can say that the base station has finished, so its silence must. A stream may pause for any time.
    if (!control?.connected && performance.now() - this.lastFileBurstAt > 1000 * this.context.testbed.patience)
      return true;
    if (helps || !inboxes.every(({ delivered }) => delivered)) return false;
    this.finishedAt ??= performance.now();
    return !control || control.connected || performance.now() - this.finishedAt > LAST_REPORT_MS;
  }

  /** Ending the stream makes the receiver give up what it holds, so the turn's last burst is not kept waiting. */
  private async *samplesUntil(radio: Radio, turn: HelperTurn | undefined): AsyncGenerator<Iq, void> {
    for (let heard = 0; heard < (turn?.end ?? Number.POSITIVE_INFINITY) && !this.finished(); ) {
      const received = await radio.receive();
      this.now = radio.now() - this.epoch;
      this.losses.note(received);
      if (received.samples.length === 0) return;
      heard += sampleCount(received.samples);
      yield received.samples;
    }
  }

  private async take(burst: ReceivedBurst): Promise<void> {
    this.lastFileBurstAt = detailsOf(burst.header)?.transfer.segment ? Number.POSITIVE_INFINITY : performance.now();
    this.context.probe?.noteBurst(burst);
    this.bursts.next(burst);
    const runs = this.decoded.splice(0);
    const showStatus = performance.now() - this.statusAt > STATUS_MS;
    if (showStatus) this.statusAt = performance.now();
    for (const inbox of this.inboxes) {
      const wasOpen = !inbox.delivered;
      for (const run of collect(runs, deframer(inbox.user))) await inbox.add(run);
      if (wasOpen && inbox.delivered) await this.finish(inbox);
      else if (wasOpen && showStatus)
        this.context.emit({ event: 'progress', time: this.now, user: inbox.user, ...inbox.status });
    }
    const snrDb = usualSnrDb(burst);
    this.report({
      links: [{ sender: burst.header.sender, snrDb }],
      progress: this.inboxes.flatMap((inbox) => inbox.progress(false)),
    });
  }

  private report({ links = [], progress = [], forwarded = false }: Partial<Report>): void {
    this.control?.report({ links, progress, forwarded });
  }
}

/** Runs until its users have their data or the base station has finished, and says whether all arrived whole. */
export async function runListeningNode(
  context: NodeContext<DownlinkTestbed>,
  outlets: readonly Outlet[],
): Promise<boolean> {
  const node = new ListeningNode(context, outlets);
  const join = async (): Promise<void> => {
    await node.control?.start();
    context.emit({ event: 'ready' });
  };
  try {
    await withRadio(context, (radio, epoch) => node.run(radio, epoch), join);
  } finally {
    node.losses.tellTotal();
    await node.control?.close();
    for (const inbox of node.inboxes) if (!inbox.delivered) await node.finish(inbox);
  }
  return node.inboxes.every(({ delivered }) => delivered?.complete);
}
