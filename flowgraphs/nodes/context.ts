import { Losses } from '../../hardware/captures/live.js';
import { type Radio, RadioLost, type Received } from '../../hardware/radio.js';
import { buildBurst, type Packet } from '../../src/burst/builder.js';
import { type Link, shapeForLink } from '../../src/burst/link.js';
import type { Iq } from '../../src/dsp/iq.js';
import { scaled } from '../../src/dsp/level.js';
import type { Desk } from '../control/desk.js';
import type { Probe } from '../control/probe.js';
import type { NodeSettings, Testbed } from '../testbed.js';

/** A receiver holds this many symbols before a burst comes out of it, and a radio takes this long to hand samples over. */
export const RECEIVER_DELAY_SYMBOLS = 16_384;
export const RADIO_DELAY_SECONDS = 0.025;
const LOSS_NOTICE_MS = 2000;

/** What a node says of itself, for people and for the testbed's log. `time` is the air's, or else since its radio opened. */
export type NodeEvent =
  | { readonly event: 'ready'; readonly address?: string }
  | { readonly event: 'dashboard'; readonly url: string }
  | { readonly event: 'notice'; readonly text: string }
  | { readonly event: 'control'; readonly peer: string; readonly connected: boolean; readonly reason?: string }
  | {
      readonly event: 'round';
      readonly time: number;
      readonly frames: number;
      /** Whether the plan came from reports, or was the fixed one. */
      readonly planned: boolean;
      readonly slots: readonly { readonly ratio: number; readonly baseUser: number; readonly energyShare: number }[];
      /** As last reported, by `sender-receiver`. */
      readonly snrsDb: Readonly<Record<string, number>>;
    }
  | { readonly event: 'forwarded'; readonly time: number; readonly bursts: number }
  | {
      readonly event: 'progress';
      readonly time: number;
      readonly user: number;
      readonly bytes: number;
      readonly total?: number;
    }
  | {
      readonly event: 'delivered';
      readonly time: number;
      readonly user: number;
      readonly complete: boolean;
      readonly bytes: number;
      readonly file?: string;
      readonly holes?: readonly { start: number; end: number }[];
    };

export interface NodeContext<T extends Testbed = Testbed> {
  readonly testbed: T;
  readonly node: NodeSettings;
  /** Ends the node in good order. */
  readonly signal: AbortSignal;
  /** It is on the radio that `openRadio` gives. */
  readonly probe?: Probe;
  /** At the server, if there is a dashboard. */
  readonly desk?: Desk;
  emit(event: NodeEvent): void;
  openRadio(): Promise<Radio>;
}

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
  if (late) emit({ event: 'notice', text: 'a timed burst was ready too late, and was not sent; raise guard' });
  if (underruns > 0)
    emit({
      event: 'notice',
      text: `the radio ran out of samples ${underruns} times in one turn; this computer is too busy`,
    });
}

/** Tells of the samples that a node's radio loses: now and then, and at the end. */
export class LossWatch {
  private readonly losses = new Losses();
  private toldAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly context: NodeContext) {}

  note(received: Received): void {
    if (this.losses.note(received) && performance.now() - this.toldAt > LOSS_NOTICE_MS) this.tell('so far');
  }

  tellTotal(): void {
    if (`${this.losses}`) this.tell('in all');
  }

  private tell(when: string): void {
    this.toldAt = performance.now();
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
