import { type Radio, RadioLost } from '../../hardware/radio.js';
import { buildBurst, type Packet } from '../../src/burst/builder.js';
import { type Link, shapeForLink } from '../../src/burst/link.js';
import type { Iq } from '../../src/dsp/iq.js';
import { scaled } from '../../src/dsp/level.js';
import type { NodeSettings, Testbed } from '../testbed.js';

/** What a node says of itself, for people and for the testbed's log. `time` is the air's, or else since its radio opened. */
export type NodeEvent =
  | { readonly event: 'ready'; readonly address?: string }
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

export interface NodeContext {
  readonly testbed: Testbed;
  readonly node: NodeSettings;
  /** Ends the node in good order. */
  readonly signal: AbortSignal;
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
): Promise<void> {
  const { underruns } = await radio.transmit(samplesOf(packets, testbed.link, level));
  if (underruns > 0)
    emit({
      event: 'notice',
      text: `the radio ran out of samples ${underruns} times in one turn; this computer is too busy`,
    });
}

/** Runs `work` on the node's radio, with the time from which its events count. Being told to stop closes the radio under it, which is no failure. */
export async function withRadio(
  context: NodeContext,
  work: (radio: Radio, epoch: number) => Promise<void>,
): Promise<void> {
  let radio: Radio | undefined;
  try {
    radio = await context.openRadio();
    await work(radio, context.testbed.air ? 0 : radio.now());
  } catch (error) {
    if (!(context.signal.aborted && error instanceof RadioLost)) throw error;
  } finally {
    await radio?.close();
  }
}
