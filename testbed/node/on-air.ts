// What every kind of node does with its radio.
import { Losses } from '../../hardware/losses.js';
import { type Radio, RadioLost, type Received } from '../../hardware/radio.js';
import { buildBurst, type Packet } from '../../src/burst/builder.js';
import { type Link, shapeForLink } from '../../src/burst/link.js';
import type { Iq } from '../../src/dsp/iq.js';
import { scaled } from '../../src/dsp/level.js';
import type { NodeContext } from './context.js';

/** A receiver holds this many symbols before a burst comes out of it. */
export const RECEIVER_DELAY_SYMBOLS = 16_384;

function* samplesOf(packets: readonly Packet[], link: Link, level: number): Generator<Iq, void> {
  for (const packet of packets) yield shapeForLink(scaled(buildBurst(packet), Math.sqrt(level)), link);
}

/** Sends packets back to back. Each is shaped only when the radio wants it. */
export async function sendTurn(
  { testbed, emit }: NodeContext,
  radio: Radio,
  packets: readonly Packet[],
  level: number,
  at?: number,
): Promise<void> {
  const { underruns, late } = await radio.transmit(samplesOf(packets, testbed.link, level), at);
  if (late) emit({ event: 'notice', text: 'a timed burst was ready too late for its slot; raise guard' });
  if (underruns > 0)
    emit({
      event: 'notice',
      text: `the radio ran out of samples ${underruns} times in one turn; this computer is too busy`,
    });
}

/** Tells of the samples that a node's radio loses: now and then, and at the end. */
export class LossWatch {
  private readonly losses = new Losses();

  constructor(private readonly context: NodeContext) {}

  note(received: Received): void {
    if (this.losses.note(received)) this.tell('so far');
  }

  tellTotal(): void {
    if (`${this.losses}`) this.tell('in all');
  }

  private tell(when: string): void {
    this.context.emit({ event: 'notice', text: `${this.losses} ${when}; this node was too slow for its radio` });
  }
}

/**
 * Runs `work` on the node's radio, with the time from which its events count. Being told to stop closes the radio under
 * it, which is no failure. `announce` tells the others to begin: once the radio is open, or before that on the virtual
 * air, which holds its time until all are there.
 */
export async function withRadio(
  context: NodeContext,
  work: (radio: Radio, epoch: number) => Promise<void>,
  announce: () => Promise<void> = async () => {},
): Promise<void> {
  const { air } = context.testbed;
  let radio: Radio | undefined;
  try {
    if (air) await announce();
    radio = await context.openRadio();
    if (!air) await announce();
    await work(radio, air ? 0 : radio.now());
  } catch (error) {
    if (!(context.signal.aborted && error instanceof RadioLost)) throw error;
  } finally {
    await radio?.close();
  }
}
