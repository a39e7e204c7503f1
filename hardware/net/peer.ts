import type { WebSocket } from 'ws';
import type { Codec } from './protocol.js';

const PING_MS = 1000;
const SILENT_PINGS = 5;
/** WebSocket's code for a peer that broke the rules. */
const POLICY_VIOLATION = 1008;

interface PeerLimits {
  readonly maxMessagesPerSecond: number;
  /** What may wait for a peer that does not read. */
  readonly maxBacklogBytes: number;
  readonly heartbeat: boolean;
}

/** One end of a connection. Whatever goes wrong on it, also in `onMessage`, ends this connection and nothing else. */
export class Peer<In, Out> {
  onMessage: (message: In) => void = () => {};
  /** Resolves with the reason, when it has closed. */
  readonly closed: Promise<string>;
  private reason: string | undefined;

  constructor(
    private readonly socket: WebSocket,
    incoming: Codec<In>,
    private readonly outgoing: Codec<Out>,
    private readonly limits: PeerLimits,
  ) {
    let allowance = limits.maxMessagesPerSecond;
    let silentPings = 0;
    const admit = (): boolean => {
      silentPings = 0;
      if (--allowance < 0) this.close(`more than ${limits.maxMessagesPerSecond} messages a second`);
      return this.reason === undefined;
    };
    const timer = setInterval(() => {
      allowance = limits.maxMessagesPerSecond;
      if (!limits.heartbeat) return;
      if (++silentPings > SILENT_PINGS) this.close('no answer');
      else socket.ping();
    }, PING_MS).unref();

    socket.on('ping', admit).on('pong', admit);
    socket.on('message', (data: Buffer, isBinary: boolean) => {
      if (!admit()) return;
      try {
        if (!isBinary) throw new Error('text instead of protobuf');
        this.onMessage(incoming.decode(data));
      } catch (error) {
        this.close(`bad message: ${(error as Error).message}`);
      }
    });
    socket.on('error', (error) => {
      this.reason ??= error.message;
    });
    this.closed = new Promise((resolve) => {
      socket.on('close', (_code, reason) => {
        clearInterval(timer);
        resolve(this.reason ?? (`${reason}` || 'the connection ended'));
      });
    });
  }

  send(message: Out): void {
    if (this.socket.bufferedAmount > this.limits.maxBacklogBytes) this.close('too slow to read');
    if (this.reason === undefined) this.socket.send(this.outgoing.encode(message));
  }

  /** Says why, and does not wait long for the other end to agree. */
  close(reason?: string): void {
    if (this.reason !== undefined) return;
    this.reason = reason ?? 'closed';
    this.socket.close(reason === undefined ? 1000 : POLICY_VIOLATION, reason?.replace(/[^ -~]/g, '?').slice(0, 120));
    setTimeout(() => this.socket.terminate(), 500).unref();
  }
}
