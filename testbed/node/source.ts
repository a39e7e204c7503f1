// A node that takes turns in an uplink scheme: with a file of its own, or only to help the others.
import { copyAside } from '../../hardware/files/file-source.js';
import type { Radio } from '../../hardware/radio.js';
import { InputError } from '../../src/errors.js';
import type { TurnHeard } from '../../src/schemes/uplink/air-format.js';
import { packFrames, SLOT_BITS } from '../../src/schemes/uplink/frames.js';
import type { Speech } from '../../src/schemes/uplink/protocol.js';
import { udpAddress } from '../arq/inlet.js';
import type { ControlClient } from '../control/client.js';
import { rangesIn } from '../control/protocol.js';
import { NEEDS_TIMED, type UplinkTestbed } from '../settings.js';
import { Carousel } from './carousel.js';
import type { NodeContext } from './context.js';
import { clientOf } from './control-link.js';
import { Ear } from './node-receiver.js';
import { sendTurn, withRadio } from './on-air.js';
import { slotClock, slotsOf, type TurnClock, tokenClock } from './slot-clock.js';

/** Open loop, a source stops once nobody has had frames to send for this many blocks. */
const IDLE_BLOCKS = 2;

class Source {
  readonly control: ControlClient | undefined;
  private readonly index: number;
  private readonly heard = new Map<number, TurnHeard>();
  private role: { block: number; busy: boolean; speak(turn: number): Speech | undefined } | undefined;
  private idleBlocks = 0;
  private connectedAt = performance.now();

  constructor(
    private readonly context: NodeContext<UplinkTestbed>,
    private readonly carousel: Carousel | undefined,
  ) {
    this.index = Number(context.node.name.replace('user', '')) - 1;
    this.control = clientOf(
      context,
      () => carousel?.forgetDeliveries(),
      (progress) => progress.transferId === carousel?.transfer.id && carousel.update(rangesIn(progress)),
    );
  }

  get finished(): boolean {
    return this.control ? this.control.done : this.idleBlocks > IDLE_BLOCKS;
  }

  async run(radio: Radio): Promise<void> {
    const { testbed } = this.context;
    const { format } = testbed;
    if (format.overlaps && !radio.timed)
      throw new InputError(`${this.context.node.name}'s radio cannot time a burst; ${NEEDS_TIMED}`);
    const ear = new Ear(radio, this.context);
    const slots = slotsOf(testbed);
    const clock = format.overlaps
      ? slotClock(slots, testbed, ear.time)
      : tokenClock(slots, this.index, format.protocol.nodes, ear.time);
    try {
      while (!this.finished && !this.abandoned()) {
        const position = this.ownTurnFrom(clock.next);
        const { listenUntil, at } = clock.due(position);
        if (ear.time < listenUntil) await this.listen(ear, clock);
        else if (await this.speak(radio, position, at)) clock.ended(position, radio.timed ? radio.now() : ear.time);
        else clock.passed(position, ear.time);
      }
    } finally {
      ear.losses.tellTotal();
    }
  }

  private abandoned(): boolean {
    const { control, context } = this;
    if (control?.refusal) throw control.refusal;
    if (!control || control.connected) this.connectedAt = performance.now();
    if (performance.now() - this.connectedAt < 1000 * context.testbed.patience) return false;
    context.emit({
      event: 'notice',
      text: `giving up: the destination has been off the control link for ${context.testbed.patience} s`,
    });
    return true;
  }

  private ownTurnFrom(first: number): number {
    const { protocol } = this.context.testbed.format;
    let position = first;
    while (!protocol.speakers(position % protocol.turns, Math.floor(position / protocol.turns)).includes(this.index))
      position++;
    return position;
  }

  private async listen(ear: Ear, clock: TurnClock): Promise<void> {
    const { format } = this.context.testbed;
    const { protocol } = format;
    for (const burst of await ear.listen()) {
      const heard = format.read(burst);
      // A full-duplex radio hears itself.
      if (!heard || protocol.speakers(heard.turn, heard.block).includes(this.index)) continue;
      const position = heard.block * protocol.turns + heard.turn;
      for (const old of this.heard.keys()) if (Math.abs(position - old) > protocol.turns) this.heard.delete(old);
      this.heard.set(position, heard);
      if (heard.busy) this.idleBlocks = 0;
      clock.ended(position, ear.time + this.context.testbed.latency.tail);
      this.control?.report({
        links: [{ sender: burst.header.sender, snrDb: burst.snrDb }],
        progress: [],
        forwarded: false,
      });
    }
  }

  private roleIn(block: number): NonNullable<Source['role']> {
    if (this.role?.block === block) return this.role;
    const { format } = this.context.testbed;
    const { protocol } = format;
    const bits = (protocol.bits[this.index] ?? 0) * format.lanes;
    const run = this.carousel?.take(Math.floor(bits / SLOT_BITS));
    const busy = (run?.frames.length ?? 0) > 0;
    this.idleBlocks = busy ? 0 : this.idleBlocks + 1;
    const hearing = (turn: number): TurnHeard | undefined => this.heard.get(block * protocol.turns + turn);
    this.role = {
      block,
      busy,
      speak: protocol.node(this.index, packFrames(run, this.index, block, bits), hearing, format.block(block)),
    };
    return this.role;
  }

  /** False if it stayed silent. */
  private async speak(radio: Radio, position: number, at: number | undefined): Promise<boolean> {
    const { format } = this.context.testbed;
    const [block, turn] = [Math.floor(position / format.protocol.turns), position % format.protocol.turns];
    const { speak, busy } = this.roleIn(block);
    const speech = speak(turn);
    if (speech)
      await sendTurn(
        this.context,
        radio,
        [format.packet(this.index, block, turn, speech, busy)],
        speech.level ?? 1,
        at,
      );
    return speech !== undefined;
  }
}

/** Runs until the destination has everything, or open loop until all have made their passes, and says whether it got there. */
export async function runSource(context: NodeContext<UplinkTestbed>, path: string | undefined): Promise<boolean> {
  const { testbed, emit } = context;
  if (path !== undefined && udpAddress(path))
    throw new InputError(`an uplink's source is a file or a pipe, not ${path}; save the datagrams first`);
  const file = path === undefined ? undefined : await copyAside(path);
  const source = new Source(
    context,
    file && new Carousel(file, testbed.control ? Number.POSITIVE_INFINITY : testbed.passes),
  );
  try {
    await source.control?.start();
    emit({ event: 'ready' });
    await withRadio(context, (radio) => source.run(radio));
    if (source.control?.givenUp)
      emit({ event: 'notice', text: 'the destination gave up before it had this whole file' });
    return (source.finished && !source.control?.givenUp) || context.signal.aborted;
  } finally {
    await source.control?.close();
    file?.store.close();
  }
}
