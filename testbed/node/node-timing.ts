// A node's part in keeping time: its slot clock, and the timing advance commands that it makes and obeys.
import type { Radio } from '../../hardware/radio.js';
import { InputError } from '../../src/errors.js';
import type { Lateness, OutgoingPacket, SlotHeader } from '../../src/scheme/link-format.js';
import { fixedSlots, type Slot } from '../../src/scheme/protocol.js';
import { polledClock } from '../access/polled-clock.js';
import { type SlotClock, slotSeconds, tokenClock } from '../access/slot-clock.js';
import { TimedClock } from '../access/timed-clock.js';
import { NEEDS_TIMED } from '../timing/requirements.js';
import { SkewMeter } from '../timing/skew.js';
import type { NodeContext } from './context.js';
import type { TimedBurst } from './node-receiver.js';
import type { Role } from './role.js';

/** How often the server tells the network's time, in seconds. */
const EPOCH_PERIOD = 0.25;

export class NodeTiming {
  readonly clock: SlotClock;
  readonly slotsARound: number;
  private readonly skew: SkewMeter;
  /** A poller's latest, which go out in its next burst. */
  private commands: readonly Lateness[] = [];
  private epochDue = Number.NEGATIVE_INFINITY;

  /** `lastSent` gives the packets of this node's last slot. */
  constructor(
    private readonly context: NodeContext,
    radio: Radio,
    private readonly role: Role,
    lastSent: () => readonly OutgoingPacket[],
  ) {
    const { testbed, node } = context;
    if (testbed.timing.timed.includes(node.name) && !radio.timed)
      throw new InputError(`${node.name}'s radio cannot time a burst; ${NEEDS_TIMED}`);
    this.slotsARound = fixedSlots(testbed.protocol, 0).length;
    this.skew = new SkewMeter(context);
    const slotAt = (position: number): Slot => this.slotAt(position);
    const seconds = (position: number): number => slotSeconds(testbed, slotAt(position), lastSent());
    const [now, startsWithAll] = [radio.now(), radio.airTime?.() === 0];
    if (testbed.protocol.format.poller) this.clock = polledClock(testbed, node, slotAt, now);
    else if (testbed.timing.timed.length > 0) this.clock = new TimedClock(context, slotAt, now, startsWithAll);
    else this.clock = tokenClock(testbed, node, seconds, now, startsWithAll);
  }

  slotAt(position: number): Slot {
    return this.role.slotsOf(Math.floor(position / this.slotsARound))[position % this.slotsARound];
  }

  /** Takes what has come over the control link. `now` is on the clock by which bursts are stamped. */
  poll(now: number): void {
    const { clock, role } = this;
    if (!(clock instanceof TimedClock)) return;
    for (const { late, epoch } of role.timingMessages.splice(0)) {
      if (late) this.obey(late);
      if (epoch) clock.noteEpoch(epoch.time, now);
    }
    clock.tick(now);
    const time = clock.networkTime(now);
    if (time === undefined || now < this.epochDue) return;
    role.tellEpoch?.(time);
    this.epochDue = now + EPOCH_PERIOD;
  }

  /** For another node's burst. Gives its skew in symbols, if it is an overlap. `time` is for the log. */
  noteBurst(burst: TimedBurst, { slot, late = [] }: SlotHeader, round: number, time: number): number | undefined {
    const position = round * this.slotsARound + slot;
    for (const command of late) this.obey(command);
    this.clock.heard?.(position, burst);
    const { lateSymbols } = burst;
    const found = lateSymbols && this.skew.note(lateSymbols, this.slotAt(position).senders, { round, slot, time });
    if (!found) return undefined;
    const { testbed, node } = this.context;
    if (!testbed.protocol.format.poller) this.role.noteLateness(found.commands);
    else if (testbed.protocol.format.poller === node.name) this.commands = found.commands;
    return found.skewSymbols;
  }

  commandsFor(round: number): Lateness[] {
    return this.commands.filter((command) => command.round === round);
  }

  private obey({ sender, round, slot, symbols }: Lateness): void {
    if (sender === this.context.node.sender) this.clock.obey?.(round * this.slotsARound + slot, symbols);
  }
}
