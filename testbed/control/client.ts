import { setTimeout } from 'node:timers/promises';
import type { Address } from '../../hardware/net/address.js';
import { connect } from '../../hardware/net/client.js';
import type { Peer } from '../../hardware/net/peer.js';
import type { Probe } from './probe.js';
import { CONTROL_PROTOCOL, type Down, type Report, type Up } from './protocol.js';

const RETRY_MS = 250;
/** An older server sends no welcome. */
const WELCOME_MS = 3000;

/** A node's end of the control plane. It keeps trying to connect, and the node works on meanwhile. */
export class ControlClient {
  private done = false;
  /** Set if it turned us away, which trying again cannot fix. */
  refusal: unknown;
  private peer: Peer<Down, Up> | undefined;
  private closed = false;
  private onWelcome = (): void => {};

  constructor(
    private readonly address: Address,
    private readonly token: string | undefined,
    private readonly node: string,
    private readonly handlers: {
      onChange(connected: boolean, reason?: string): void;
      onMessage(message: Down): void;
    },
    private readonly probe?: Probe,
  ) {
    if (probe) probe.onReading = (reading) => this.peer?.send({ reading });
  }

  get connected(): boolean {
    return this.peer !== undefined;
  }

  /** Resolves after the first attempt, whether that succeeded or not. If it did, the node's last gains have come. */
  async start(): Promise<void> {
    const welcome = new Promise<void>((resolve) => {
      this.onWelcome = resolve;
    });
    const first = await this.join();
    if (first) await Promise.race([welcome, first.closed, setTimeout(WELCOME_MS, undefined, { ref: false })]);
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
      this.probe?.obey(message);
      this.handlers.onMessage(message);
      if (message.welcome) this.onWelcome();
      this.done ||= Boolean(message.done);
    };
    peer.send({ hello: { node: this.node } });
    this.peer = peer;
    this.handlers.onChange(true);
    return peer;
  }

  private async stayJoined(first: Peer<Down, Up> | undefined): Promise<void> {
    for (let peer = first; !this.closed; peer = await this.join()) {
      const reason = await peer?.closed;
      this.peer = undefined;
      if (this.probe?.watched) this.probe.obey({ watch: { on: false } });
      if (this.closed || this.done) return;
      if (peer) this.handlers.onChange(false, reason);
      await setTimeout(RETRY_MS, undefined, { ref: false });
    }
  }
}
