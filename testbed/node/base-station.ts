import { pipe } from 'rxjs';
import { hierarchicalMapper } from '../../blocks/hierarchical-mapper.js';
import { collect } from '../../blocks/through.js';
import { turboEncoder } from '../../blocks/turbo-encoder.js';
import type { Radio } from '../../hardware/radio.js';
import { BASE_STATION } from '../../src/burst/header.js';
import type { Layers } from '../../src/hierarchical/layer-code.js';
import { asTurn, levelFor, TURN_UNIT_SYMBOLS, turnSymbols } from '../../src/hierarchical/timetable.js';
import { type PerUser, perUser, USERS } from '../../src/modem/constellation.js';
import { type Plan, planOf } from '../../src/schemes/downlink/planning/channel-state.js';
import type { Run } from '../../src/transport/run.js';
import { openPayload, type Payload } from '../arq/payload.js';
import { Outbox } from '../arq/sender.js';
import { type Report, rangesIn } from '../control/protocol.js';
import type { Frames } from '../control/readings.js';
import type { ControlServer } from '../control/server.js';
import { type DownlinkTestbed, helperOf, type NodeSettings } from '../settings.js';
import type { NodeContext } from './context.js';
import { serveNodes } from './control-link.js';
import { LinkBook } from './csi-table.js';
import { RECEIVER_DELAY_SYMBOLS, sendTurn, withRadio } from './on-air.js';

const ROLL_CALL_SECONDS = 20;

function countsFor(runs: readonly Run<Layers>[]): PerUser<Frames> {
  const all = runs.flatMap(({ frames }) => frames);
  return perUser((user) => ({
    user,
    sent: all.filter(({ content }) => content[user - 1]).length,
    decoded: 0,
    unhelped: 0,
  }));
}

class BaseStation {
  control: ControlServer | undefined;
  /** Whether all has been sent, and if anyone can say so, received. */
  finished = false;
  private readonly outbox = new Outbox();
  private readonly book: LinkBook;
  private progressAt = performance.now();
  private dropped = 0;
  /** In the round under way. */
  private frames = countsFor([]);

  constructor(
    private readonly context: NodeContext<DownlinkTestbed>,
    private readonly payload: Payload,
  ) {
    this.book = new LinkBook(context.testbed);
  }

  note({ name }: NodeSettings, report: Report): void {
    this.book.note(name, report);
    for (const progress of report.progress) {
      const user = progress.user === 1 ? 1 : 2;
      const gained = this.outbox.update(user, progress.transferId, rangesIn(progress));
      if (gained > 0) this.progressAt = performance.now();
      // A report follows each burst, and names its sender.
      const frames = this.frames[user - 1];
      frames.decoded += gained;
      if (report.links[0]?.sender === BASE_STATION) frames.unhelped += gained;
    }
  }

  async run(radio: Radio, epoch: number): Promise<void> {
    const { testbed, emit } = this.context;
    if (!testbed.air) await this.awaitListeners(radio);
    this.progressAt = performance.now();
    while (!this.hopeless()) {
      this.payload.refill(this.outbox);
      const runs = this.outbox.nextRound(testbed.framesPerRound);
      if (this.payload.dropped > this.dropped)
        emit({
          event: 'notice',
          text: `${this.payload.dropped} datagrams dropped so far; they come faster than the air carries them`,
        });
      this.dropped = this.payload.dropped;
      if (runs.length > 0) {
        await this.round(radio, runs, epoch);
      } else if (this.payload.exhausted) {
        this.finished = true;
        return;
      } else {
        await radio.idle(radio.now() + testbed.latency.handOver);
        this.progressAt = performance.now();
      }
    }
    emit({
      event: 'notice',
      text: `giving up: no user has got anything new for ${testbed.patience} s; check the links, or raise patience`,
    });
  }

  /** Nothing goes on the air before there is anyone to hear it. One that is absent is not waited for long. */
  private async awaitListeners(radio: Radio): Promise<void> {
    const { testbed, emit } = this.context;
    const absent = (): string[] =>
      testbed.nodes.flatMap(({ name }) => (name !== 'bs' && this.control?.isConnected(name) === false ? name : []));
    const deadline = radio.now() + ROLL_CALL_SECONDS;
    while (absent().length > 0 && radio.now() < deadline) await radio.idle(radio.now() + testbed.latency.handOver);
    if (absent().length > 0)
      emit({ event: 'notice', text: `starting without ${absent().join(' and ')}, which may still join` });
  }

  private hopeless(): boolean {
    const { control, passes, patience } = this.context.testbed;
    return (
      control !== undefined &&
      this.outbox.fruitlessPasses >= passes &&
      performance.now() - this.progressAt > 1000 * patience
    );
  }

  private async round(radio: Radio, runs: readonly Run<Layers>[], epoch: number): Promise<void> {
    const { testbed, emit, desk } = this.context;
    const time = radio.now() - epoch;
    this.frames = countsFor(runs);
    const wanting = USERS.filter((user) => this.frames[user - 1].sent > 0);
    const { planner = testbed.planner, cooperation = testbed.cooperation } = desk?.steering ?? {};
    const planned = this.book.plan(wanting, { planner, cooperation });
    const [first, second = first] = testbed.fixedPlan;
    const plan: Plan = planned ?? planOf(cooperation, first.energyShare, first, second);
    const [own, helpers] = plan;
    const helperInvited = helpers !== undefined && helpers.energyShare > 0;
    if (helperInvited) this.control?.tell(helperOf(testbed) ?? '', { slot: { ...helpers, mode: cooperation } });
    const slots = helperInvited ? plan : [own];
    const frames = runs.reduce((sum, run) => sum + run.frames.length, 0);
    emit({ event: 'round', time, frames, planned: planned !== undefined, slots, snrsDb: this.book.snrsDb });

    const level = levelFor(own.energyShare);
    const packets = asTurn(
      collect(runs, pipe(turboEncoder(), hierarchicalMapper(own))),
      BASE_STATION,
      level,
      helperInvited,
    );
    await sendTurn(this.context, radio, packets, level);

    // The helper hears the turn out, waits for our transmitter to go off, turns round, takes a turn no longer than ours, and turns back.
    const helpersTurn = helperInvited
      ? 2 * (testbed.guard + testbed.latency.tail) +
        (turnSymbols(packets) + 2 * TURN_UNIT_SYMBOLS) / testbed.link.symbolRate
      : 0;
    await radio.idle(
      radio.now() + testbed.latency.handOver + RECEIVER_DELAY_SYMBOLS / testbed.link.symbolRate + helpersTurn,
    );
    this.book.endRound(plan, (node) => this.control?.isConnected(node) ?? false);
    const end = radio.now() - epoch;
    desk?.noteRound({ time: end, seconds: end - time, slots, users: this.frames.map((each) => ({ ...each })) });
  }
}

/** Sends both users' data in rounds, and says whether it got to the end. */
export async function runBaseStation(
  context: NodeContext<DownlinkTestbed>,
  sources: PerUser<string>,
): Promise<boolean> {
  const { testbed } = context;
  const payload = await openPayload(sources, testbed);
  const station = new BaseStation(context, payload);
  const others = testbed.nodes.filter(({ name }) => name !== 'bs');
  try {
    station.control = await serveNodes(context, (node, report) => station.note(node, report));
    await withRadio(context, (radio, epoch) => station.run(radio, epoch));
    if (!context.signal.aborted) for (const { name } of others) station.control?.tell(name, { done: {} });
    return station.finished;
  } finally {
    await station.control?.close();
    payload.close();
  }
}
