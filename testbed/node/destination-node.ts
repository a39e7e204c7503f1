// The node that an uplink scheme's sources send to. It only listens, and tells them over the control link what it lacks.
import type { Radio } from '../../hardware/radio.js';
import { senderName } from '../../src/burst/header.js';
import { type DecidedBlock, Destination } from '../../src/schemes/uplink/destination.js';
import type { Outlet } from '../arq/outlet.js';
import { Inbox } from '../arq/receiver.js';
import type { Frames } from '../control/readings.js';
import type { ControlServer } from '../control/server.js';
import type { UplinkTestbed } from '../settings.js';
import type { NodeContext } from './context.js';
import { serveNodes } from './control-link.js';
import { Ear } from './node-receiver.js';
import { withRadio } from './on-air.js';
import { slotsOf } from './slot-clock.js';

/** Open loop, the sources have finished once they have been silent for this many blocks. */
const SILENT_BLOCKS = 10;

class DestinationNode {
  control: ControlServer | undefined;
  readonly inboxes: Inbox[];
  private readonly snrsDb: Record<string, number> = {};
  private readonly destination: Destination;
  private progressAt = performance.now();
  private now = 0;
  private lastBlockAt = 0;

  constructor(
    private readonly context: NodeContext<UplinkTestbed>,
    outlets: readonly Outlet[],
  ) {
    this.inboxes = outlets.map((outlet) => new Inbox(1, outlet));
    this.destination = new Destination(context.testbed.format);
  }

  noteLink(sender: string, receiver: string, snrDb: number): void {
    this.snrsDb[`${sender}-${receiver}`] = Number(snrDb.toFixed(1));
  }

  async run(radio: Radio, epoch: number): Promise<void> {
    const { testbed, node, emit } = this.context;
    const { format, patience } = testbed;
    const silence = SILENT_BLOCKS * slotsOf(testbed).reduce((a, b) => a + b);
    const ear = new Ear(radio, this.context);
    let heardAt = Number.POSITIVE_INFINITY;
    this.progressAt = performance.now();
    try {
      while (!this.inboxes.every(({ delivered }) => delivered) && (testbed.control || ear.time - heardAt < silence)) {
        if (performance.now() - this.progressAt > 1000 * patience) {
          emit({
            event: 'notice',
            text: `giving up: nothing new has arrived for ${patience} s; check the links, or raise patience`,
          });
          break;
        }
        for (const burst of await ear.listen()) {
          const heard = format.read(burst);
          if (!heard) continue;
          [heardAt, this.now] = [ear.time, radio.now() - epoch];
          if (!burst.mixture) this.noteLink(burst.from, node.name, burst.snrDb);
          for (const block of this.destination.push(heard)) await this.take(block);
        }
      }
    } finally {
      for (const block of this.destination.flush()) await this.take(block);
      ear.losses.tellTotal();
    }
  }

  async finish(inbox: Inbox): Promise<void> {
    this.context.emit({
      event: 'delivered',
      time: this.now,
      user: this.inboxes.indexOf(inbox) + 1,
      ...(await inbox.close()),
    });
  }

  private async take({ runs }: DecidedBlock): Promise<void> {
    const { emit, desk } = this.context;
    const users: Frames[] = [];
    emit({
      event: 'round',
      time: this.now,
      frames: runs.flat().length,
      planned: false,
      slots: [],
      snrsDb: { ...this.snrsDb },
    });
    for (const [source, inbox] of this.inboxes.entries()) {
      const [wasOpen, before] = [!inbox.delivered, inbox.frames.delivered];
      for (const run of runs[source]) await inbox.add(run);
      users.push({ user: source + 1, sent: 0, decoded: inbox.frames.delivered - before, unhelped: 0 });
      if (inbox.frames.delivered > before) this.progressAt = performance.now();
      if (wasOpen && inbox.delivered) await this.finish(inbox);
      else if (wasOpen) emit({ event: 'progress', time: this.now, user: source + 1, ...inbox.status });
      for (const progress of inbox.progress(false))
        this.control?.tell(`user${source + 1}`, { progress: { ...progress, user: source + 1 } });
    }
    desk?.noteRound({ time: this.now, seconds: this.now - this.lastBlockAt, slots: [], users });
    this.lastBlockAt = this.now;
  }
}

/** Runs until every source's file has arrived, or no more comes, and says whether all are whole. */
export async function runDestination(
  context: NodeContext<UplinkTestbed>,
  outlets: readonly Outlet[],
): Promise<boolean> {
  const { testbed, node } = context;
  const destination = new DestinationNode(context, outlets);
  const sources = testbed.nodes.filter(({ name }) => name !== node.name);
  const serve = async (): Promise<void> => {
    destination.control = await serveNodes(context, ({ name }, { links }) => {
      for (const { sender, snrDb } of links.filter(({ sender }) => sender < 256))
        destination.noteLink(senderName(sender), name, snrDb);
    });
  };
  try {
    await withRadio(context, (radio, epoch) => destination.run(radio, epoch), serve);
    if (!context.signal.aborted) {
      for (const { name, feeds } of sources) {
        const givenUp = feeds.some((user) => !destination.inboxes[user - 1].delivered?.complete);
        destination.control?.tell(name, { done: { givenUp } });
      }
    }
  } finally {
    await destination.control?.close();
    for (const inbox of destination.inboxes) if (!inbox.delivered) await destination.finish(inbox);
  }
  return destination.inboxes.every(({ delivered }) => delivered?.complete);
}
