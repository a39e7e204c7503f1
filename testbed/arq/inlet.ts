import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIP } from 'node:net';
import { readBytes } from '../../hardware/files/input.js';
import { type Address, addressText, isLoopback, parseAddress } from '../../hardware/net/address.js';
import { InputError } from '../../src/errors.js';
import { MAX_RECORD_BYTES, RECORD_OVERHEAD } from './segments.js';

/** What may wait to be sent. A pipe is then left unread, and datagrams are dropped. */
const MAX_QUEUED_BYTES = 1 << 20;

/** The address in `udp://HOST:PORT`, if that is what `name` is. */
export function udpAddress(name: string): Address | undefined {
  if (!/^udp:/i.test(name)) return undefined;
  try {
    return parseAddress(name.replace(/^udp:(\/\/)?/i, ''));
  } catch {
    throw new InputError(`${name} must be written udp://HOST:PORT, such as udp://127.0.0.1:5000`);
  }
}

/** One user's data as it comes, from a pipe, a file or a UDP port. */
export class Inlet {
  /** Datagrams that found the queue full. */
  dropped = 0;
  private readonly queue: Uint8Array[] = [];
  private queued = 0;
  private ended = false;
  private failure: unknown;
  private makeRoom: () => void = () => {};

  private constructor(
    readonly datagrams: boolean,
    readonly close: () => void,
  ) {}

  static async open(name: string): Promise<Inlet> {
    const address = udpAddress(name);
    if (!address) {
      const inlet = new Inlet(false, () => name === '-' && process.stdin.destroy());
      inlet.readAll(name).catch((error: unknown) => {
        inlet.failure = error;
      });
      return inlet;
    }
    // A datagram carries no token, and whatever arrives here goes on the air.
    if (!isLoopback(address.host))
      throw new InputError(`${name}: datagrams are taken from loopback only; use udp://127.0.0.1:PORT`);
    const socket = createSocket({ type: isIP(address.host) === 6 ? 'udp6' : 'udp4', recvBufferSize: MAX_QUEUED_BYTES });
    const inlet = new Inlet(true, () => socket.close());
    socket.on('message', (datagram) => (inlet.queued < MAX_QUEUED_BYTES ? inlet.add(datagram) : inlet.dropped++));
    await once(socket.bind(address.port, address.host), 'listening').catch(({ code }: NodeJS.ErrnoException) => {
      socket.close();
      throw new InputError(`cannot listen on udp://${addressText(address)}: ${code}; choose another port`);
    });
    return inlet;
  }

  /** Whether all that will ever come has been taken. */
  get exhausted(): boolean {
    return this.ended && this.queue.length === 0;
  }

  /** Records that fill about `room` bytes. A datagram is never cut, so the first may be longer. */
  take(room: number): Uint8Array[] {
    if (this.failure) throw this.failure;
    const records: Uint8Array[] = [];
    for (let left = room - RECORD_OVERHEAD; left > 0 && this.queue.length > 0; ) {
      const next = this.queue[0];
      if (this.datagrams && next.length > left && records.length > 0) break;
      const record = this.datagrams ? next : next.subarray(0, Math.min(left, MAX_RECORD_BYTES));
      if (record.length < next.length) this.queue[0] = next.subarray(record.length);
      else this.queued -= RECORD_OVERHEAD * this.queue.splice(0, 1).length;
      this.queued -= record.length;
      left -= record.length + RECORD_OVERHEAD;
      records.push(record);
    }
    this.makeRoom();
    return records;
  }

  private add(bytes: Uint8Array): void {
    this.queue.push(bytes);
    this.queued += bytes.length + RECORD_OVERHEAD;
  }

  private async readAll(path: string): Promise<void> {
    for await (const bytes of readBytes(path)) {
      this.add(bytes);
      while (this.queued >= MAX_QUEUED_BYTES) {
        await new Promise<void>((resolve) => {
          this.makeRoom = resolve;
        });
      }
    }
    this.ended = true;
  }
}
