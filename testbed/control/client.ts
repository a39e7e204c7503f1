import { setTimeout } from 'node:timers/promises';
import type { Address } from '../../hardware/net/address.js';
import { connect } from '../../hardware/net/client.js';
import type { Peer } from '../../hardware/net/peer.js';
import type { Slot } from '../../src/schemes/downlink/planning/channel-state.js';
import type { Probe } from './probe.js';
import { CONTROL_PROTOCOL, type Down, type Progress, type Report, type Up } from './protocol.js';

const RETRY_MS = 250;

function slotIn({ slot }: Down): Slot | undefined {
  if (!slot) return undefined;
  const { ratio, baseUser, energyShare } = slot;
  if (!(ratio > 1 && energyShare >= 0 && energyShare <= 1) || (baseUser !== 1 && baseUser !== 2))
    throw new Error('an impossible slot');
  return { ratio, baseUser, energyShare };
}

/** A node's end of the control plane. It keeps trying to connect, and the node works on meanwhile. */
export class ControlClient {
  /** What the base station planned for the helper, for as long as it can be reached. */
  slot: Slot | undefined;
  /** And how a relay is to forward, if that was said. */
  mode: 'df' | 'af' | undefined;
  /** Whether the server has finished. */
  done = false;
  /** Whether it did so without all of this node's data. */
  givenUp = false;
  /** Set if it turned us away, which trying again cannot mend. */
  refusal: unknown;
  private peer: Peer<Down, Up> | undefined;
  private closed = false;

  constructor(
    private readonly address: Address,
    private readonly token: string | undefined,
    private readonly node: string,
    private readonly handlers: {
      onChange(connected: boolean, reason?: string): void;
      onProgress?(progress: Progress): void;
    },
    private readonly probe?: Probe,
  ) {
    if (probe) probe.onReading = (reading) => this.peer?.send({ reading });
  }

  get connected(): boolean {
    return this.peer !== undefined;
  }

  /** Resolves after the first attempt, whether that succeeded or not. */
  async start(): Promise<void> {
    const first = await this.join();
    this.stayJoined(first).catch((error: unknown) => {
      this.refusal = error;
    });
  }

  report(report: Report): void {
    this.peer?.send({ report });
  }

  async close(): Promise<void> {
    this.closed = true;
    this.peer?.close();
    await this.peer?.closed;
  }

  private async join(): Promise<Peer<Down, Up> | undefined> {
    const peer = await connect(CONTROL_PROTOCOL, this.address, this.token);
    if (!peer) return undefined;
    if (this.closed) peer.close();
    peer.onMessage = (message) => {
      this.slot = slotIn(message) ?? this.slot;
      if (message.slot) this.mode = (['df', 'af'] as const).find((mode) => mode === message.slot?.mode);
      this.probe?.obey(message);
      if (message.progress) this.handlers.onProgress?.(message.progress);
      this.done ||= Boolean(message.done);
      this.givenUp ||= Boolean(message.done?.givenUp);
    };
    peer.send({ hello: { node: this.node } });
    this.peer = peer;
    this.handlers.onChange(true);
    return peer;
  }

  private async stayJoined(first: Peer<Down, Up> | undefined): Promise<void> {
    for (let peer = first; !this.closed; peer = await this.join()) {
      const reason = await peer?.closed;
      [this.peer, this.slot, this.mode] = [undefined, undefined, undefined];
      this.probe?.obey({ watch: { on: false } });
      if (this.closed || this.done) return;
      if (peer) this.handlers.onChange(false, reason);
      await setTimeout(RETRY_MS, undefined, { ref: false });
    }
  }
}
