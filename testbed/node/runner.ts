// Runs any node of any scheme on its radio: it listens until its next slot is due, and then sends.
import { setImmediate } from 'node:timers/promises';
import { SpillStore } from '../../hardware/files/spill-store.js';
import type { Radio } from '../../hardware/radio.js';
import { toDb } from '../../src/dsp/decibels.js';
import type { OutgoingPacket } from '../../src/scheme/link-format.js';
import { type Decoded, NodeHost } from '../../src/scheme/node-host.js';
import { WithoutRelay } from '../../src/scheme/without-relay.js';
import { GUARD_SYMBOLS } from '../../src/waveform/signal.js';
import type { SlotClock } from '../access/slot-clock.js';
import type { Outlet } from '../arq/outlet.js';
import { Client } from './client.js';
import type { NodeContext } from './context.js';
import { Flows } from './flows.js';
import { Meter, sharedTime } from './meter.js';
import { NodeReceiver, type TimedBurst } from './node-receiver.js';
import { NodeTiming } from './node-timing.js';
import { sendSlot, withRadio } from './on-air.js';
import type { Role } from './role.js';
import { Server } from './server.js';

const ROLL_CALL_SECONDS = 20;

class Runner {
  private readonly receiver: NodeReceiver;
  private readonly timing: NodeTiming;
  private readonly clock: SlotClock;
  private readonly slotsARound: number;
  private readonly meter: Meter | undefined;
  /** It works only while a dashboard is open. */
  private readonly withoutRelay: WithoutRelay;
  private round: number | undefined;
  /** In this node's last slot. */
  private sent: readonly OutgoingPacket[] = [];
  /** Whether the last burst said that more follow in its slot. */
  private slotGoesOn = false;

  constructor(
    private readonly context: NodeContext,
    private readonly radio: Radio,
    private readonly epoch: number,
    private readonly host: NodeHost,
    private readonly flows: Flows,
    private readonly role: Role,
  ) {
    const { testbed, node } = context;
    this.timing = new NodeTiming(context, radio, role, () => this.sent);
    this.clock = this.timing.clock;
    this.slotsARound = this.timing.slotsARound;
    this.receiver = new NodeReceiver(radio, context);
    this.meter = context.nodeOptions?.metered ? new Meter(context, radio) : undefined;
    this.withoutRelay = new WithoutRelay(testbed.protocol, node.name, (round) => role.slotsOf(round));
  }

  async run(): Promise<void> {
    const { receiver, clock } = this;
    try {
      if (!this.context.testbed.air && this.context.testbed.serverSendsFirst) await this.awaitOthers();
      while (!this.finished()) {
        this.flows.poll(this.sharedTime());
        this.timing.poll(this.radio.timed ? this.radio.now() : receiver.time);
        const position = this.nextOwnSlot();
        const listenUntil = position === undefined ? Number.POSITIVE_INFINITY : clock.due(position);
        if (position === undefined || receiver.time < listenUntil) await this.take(await receiver.listen(listenUntil));
        else await this.send(position);
      }
    } finally {
      await this.deliver(this.host.flush());
      receiver.tellLosses();
    }
  }

  private finished(): boolean {
    const { nodeOptions, node } = this.context;
    if (!nodeOptions?.testFrames) return this.role.finished(this.now());
    if (node.feeds.length > 0 && this.flows.exhausted) this.meter?.noteExhausted();
    return false;
  }

  private now(): number {
    return this.radio.airTime?.() ?? this.radio.now() - this.epoch;
  }

  /** On a clock that other nodes have too. */
  private sharedTime(): number {
    return sharedTime(this.radio);
  }

  private nextOwnSlot(): number | undefined {
    const { node, testbed } = this.context;
    const { next } = this.clock;
    for (let position = next; node.sends && position < next + this.slotsARound * (testbed.nodes.length + 2); position++)
      if (this.timing.slotAt(position).senders.includes(node.name)) return position;
    return undefined;
  }

  /** Nothing goes on the air before there is anyone to hear it. One that is absent is not waited for long. */
  private async awaitOthers(): Promise<void> {
    const absent = (): string[] => this.role.absent?.() ?? [];
    const deadline = this.now() + ROLL_CALL_SECONDS;
    while (absent().length > 0 && this.now() < deadline) await this.pause();
    if (absent().length > 0)
      this.context.emit({ event: 'notice', text: `starting without ${absent().join(' and ')}, which may still join` });
  }

  private async pause(): Promise<void> {
    await this.take(await this.receiver.listen(this.radio.now() + this.context.testbed.latency.handOver));
  }

  private async take(bursts: readonly TimedBurst[], setsClock: boolean = true): Promise<void> {
    const { testbed, node, probe } = this.context;
    for (const burst of bursts) {
      const slotHeader = testbed.protocol.format.read(burst.header);
      if (!slotHeader) continue;
      const { round = Math.floor(this.clock.next / this.slotsARound), slot, remainingSymbols, endsRound } = slotHeader;
      // A full-duplex radio hears itself.
      if (this.role.slotsOf(round)[slot]?.senders.includes(node.name) || burst.header.sender === node.sender) continue;
      const end = burst.endsAt + (remainingSymbols + GUARD_SYMBOLS) / testbed.link.symbolRate;
      const position = round * this.slotsARound + (endsRound ? this.slotsARound - 1 : slot);
      const skewSymbols = this.timing.noteBurst(burst, slotHeader, round, this.now());
      if (skewSymbols !== undefined) this.meter?.noteSkew(skewSymbols);
      if (setsClock) this.clock.ended(position, Math.max(end, this.receiver.time) + testbed.latency.tail);
      this.slotGoesOn = remainingSymbols > 0;
      if (slotHeader.busy) this.flows.idleRounds = 0;

      const age = this.receiver.time - burst.endsAt + burst.samples / 2 / testbed.link.sampleRate;
      this.meter?.noteBurst(burst, slotHeader.power, this.role.slotsOf(round)[slot]?.senders ?? [], age);
      if (probe?.watched) this.withoutRelay.receive(burst, slotHeader, round);
      await this.deliver(this.host.receive(burst, slotHeader, round), round);
      const links = burst.mixture ? [] : [{ sender: burst.header.sender, snrDb: burst.snrDb - toDb(slotHeader.power) }];
      this.role.noteBurst(slotHeader, links, this.now());
    }
  }

  /** `heard` is the round of the burst that has just come, which may go on. */
  private async deliver(rounds: readonly Decoded[], heard?: number): Promise<void> {
    for (const decoded of rounds) {
      this.meter?.noteDecoded(decoded);
      const unhelped = this.flows.lacking(this.withoutRelay.take(decoded.round === heard ? undefined : heard));
      this.role.noteFrames([...unhelped].flatMap(([user, count]) => (count > 0 ? { user, unhelped: count } : [])));
      this.flows.now = this.now();
      this.flows.poll(this.sharedTime());
      const frames = decoded.runs.flat().reduce((sum, run) => sum + run.frames.length, 0);
      const gains = await this.flows.deliver(decoded);
      this.role.noteDecoded?.(decoded.round, frames, gains, this.now());
    }
  }

  /** False if the round is not to begin yet, or at all. `afterPause` is false while the radio is still sending the last. */
  private async beginRound(round: number, afterPause: boolean): Promise<boolean> {
    const { testbed, node } = this.context;
    const { numbersRounds, framesIn } = testbed.protocol.format;
    const { host, flows, role } = this;
    if (numbersRounds) await this.deliver(host.flush(round));
    role.endRound?.(this.now());
    const needsData = !host.hasData(round);
    if (needsData) flows.refill(afterPause);
    if (framesIn) role.planRound?.(round, this.now(), afterPause);
    const frames = needsData ? flows.nextRound(round, role.slotsOf(round)) : undefined;
    if (frames) this.meter?.noteRound(round, frames);
    if (this.finished()) return false;
    // Rounds that have numbers go on without data, since the other nodes keep time by them.
    if (!numbersRounds && node.feeds.length > 0 && flows.idleRounds > 0) {
      if (afterPause) await this.pause();
      return false;
    }
    if (frames) host.load(round, frames, flows.takeAcks());
    this.round = round;
    role.beginRound?.(round, frames ?? new Map(), this.now());
    return true;
  }

  /** A slot's packets. With rate adaptation the next rounds' follow, for as long as no radio has to turn round. */
  private async *backToBack(first: number, packets: readonly OutgoingPacket[]): AsyncGenerator<OutgoingPacket, void> {
    const { testbed, node } = this.context;
    this.sent = packets;
    yield* packets;
    // The first round is followed by a pause, in which the first reports come.
    if (!testbed.protocol.format.framesIn || node.listens || first === 0) return;
    for (let round = first; this.role.slotsOf(round).every(({ senders }, k) => k === 0 || senders.length === 0); ) {
      // Reports that are waiting in their sockets are read first.
      await setImmediate();
      if (!(await this.beginRound(++round, false))) return;
      this.sent = this.host.transmit(round, 0);
      this.meter?.noteSlot(this.sent, [node.name]);
      yield* this.sent;
    }
  }

  private async send(position: number): Promise<void> {
    const { context, radio, receiver } = this;
    const [round, slot] = [Math.floor(position / this.slotsARound), position % this.slotsARound];
    // The slot before this one has ended, but its last burst is still in the receiver.
    if (this.slotGoesOn) await this.take(receiver.flush(), false);
    this.slotGoesOn = false;
    if (round !== this.round && !(await this.beginRound(round, true))) return;

    const { senders } = this.timing.slotAt(position);
    const packets = senders.includes(context.node.name)
      ? this.host.transmit(round, slot, this.timing.commandsFor(round))
      : [];
    this.meter?.noteSlot(packets, senders);
    if (packets.length > 0)
      await sendSlot(context, radio, this.backToBack(round, packets), this.clock.start?.(position), receiver.time);
    await this.deliver(this.host.endSlot(round, slot));
    if (packets.length === 0) return this.clock.passed(position, receiver.time);
    const last = (this.round ?? round) * this.slotsARound + slot;
    this.clock.ended(last, radio.timed || !context.node.listens ? radio.now() : receiver.time);
    this.role.noteSent?.();
    const bursts = packets.filter(({ payload }) => payload.length > 0).length;
    if (context.node.feeds.length === 0 && bursts > 0) context.emit({ event: 'forwarded', time: this.now(), bursts });
  }
}

/** With a source for each user that the node feeds, and an outlet for each that it hosts. Says whether it did all that it should. */
export async function runNode(
  context: NodeContext,
  sources: readonly string[],
  outlets: readonly Outlet[],
): Promise<boolean> {
  const { testbed, node } = context;
  const flows = new Flows(context, outlets);
  const role: Role = node.name === testbed.server ? new Server(context, flows) : new Client(context, flows);
  const stores: SpillStore[] = [];
  const softStore = (): SpillStore => stores[stores.push(new SpillStore()) - 1];
  const host = new NodeHost(testbed.protocol, node.name, softStore, (round) => role.slotsOf(round));
  let succeeded: boolean;
  try {
    await flows.open(sources);
    await withRadio(
      context,
      (radio, epoch) => new Runner(context, radio, epoch, host, flows, role).run(),
      () => role.start(),
    );
  } finally {
    succeeded = await role.close();
    await flows.close();
    for (const store of stores) store.close();
  }
  return succeeded && node.users.every((user) => flows.isComplete(user));
}
