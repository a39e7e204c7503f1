// What the base station sends: two files as one transfer, or else pipes and datagrams as segments.
import { randomInt } from 'node:crypto';
import { fingerprintOf, transferOf } from '../../blocks/byte-source.js';
import { openFileSource } from '../../hardware/files/file-source.js';
import { requireOneStandardInput, sizeOf } from '../../hardware/files/input.js';
import { type PerUser, perUser, USERS, type User } from '../../src/modem/constellation.js';
import { DIGEST_BYTES, FRAME_BYTES } from '../../src/transport/transfer.js';
import type { DownlinkTestbed } from '../settings.js';
import { Inlet, udpAddress } from './inlet.js';
import { packSegment, SEGMENT_OVERHEAD } from './segments.js';
import type { Outbox, Parcel } from './sender.js';

export interface Payload {
  /** Puts into the outbox whatever is ready and has room. */
  refill(outbox: Outbox): void;
  /** Whether nothing more will come. */
  readonly exhausted: boolean;
  /** Datagrams that came faster than the air could carry them. */
  readonly dropped: number;
  close(): void;
}

/** How far a user's newest segment may run ahead of the oldest that it lacks. */
export const SEGMENT_WINDOW = 6;

function segmentParcel(contents: PerUser<Uint8Array>, maxPasses: number): Parcel {
  const prints = perUser((user) => fingerprintOf(contents[user - 1]));
  const streams = perUser((user) =>
    Buffer.concat([contents[user - 1], prints[user - 1].sha256, Buffer.alloc(FRAME_BYTES)]),
  );
  return {
    transfer: { ...transferOf(prints), segment: true },
    read: (user, offset, length) => streams[user - 1].subarray(offset, offset + length),
    maxPasses,
  };
}

class Segmenter implements Payload {
  private readonly session = randomInt(2 ** 32);
  private readonly numbers = new WeakMap<Parcel, PerUser<number>>();
  private readonly next = [0, 0];
  private readonly finished = [false, false];

  constructor(
    private readonly inlets: PerUser<Inlet>,
    private readonly testbed: DownlinkTestbed,
  ) {}

  get exhausted(): boolean {
    return this.finished.every(Boolean);
  }

  get dropped(): number {
    return this.inlets[0].dropped + this.inlets[1].dropped;
  }

  refill(outbox: Outbox): void {
    if (outbox.hasFresh) return;
    const numbers = perUser((user) => this.next[user - 1]);
    const contents = perUser((user) => this.nextSegment(user, outbox));
    const users = USERS.filter((user) => contents[user - 1].length > 0);
    if (users.length === 0) return;
    // A datagram that comes very late is worse than none, but a stream of bytes is of no use with a gap.
    const insist = this.testbed.control !== undefined && users.some((user) => !this.inlets[user - 1].datagrams);
    const parcel = segmentParcel(contents, insist ? Number.POSITIVE_INFINITY : this.testbed.passes);
    this.numbers.set(parcel, numbers);
    outbox.add(parcel);
  }

  close(): void {
    for (const inlet of this.inlets) inlet.close();
  }

  private nextSegment(user: User, outbox: Outbox): Uint8Array {
    const [inlet, number] = [this.inlets[user - 1], this.next[user - 1]];
    const oldest = Math.min(
      number,
      ...outbox.pending(user).map((parcel) => this.numbers.get(parcel)?.[user - 1] ?? number),
    );
    if (this.finished[user - 1] || number - oldest >= SEGMENT_WINDOW) return new Uint8Array(0);
    const records = inlet.take(this.testbed.framesPerRound * FRAME_BYTES - DIGEST_BYTES - SEGMENT_OVERHEAD);
    if (records.length === 0 && !inlet.exhausted) return new Uint8Array(0);
    this.next[user - 1]++;
    this.finished[user - 1] = inlet.exhausted;
    return packSegment({ session: this.session, number, last: inlet.exhausted, datagrams: inlet.datagrams, records });
  }
}

/** Each name is a file, a pipe, `-`, or `udp://HOST:PORT`. */
export async function openPayload(names: PerUser<string>, testbed: DownlinkTestbed): Promise<Payload> {
  requireOneStandardInput(names);
  if (names.map((name) => udpAddress(name) === undefined && sizeOf(name) !== undefined).includes(false)) {
    return new Segmenter([await Inlet.open(names[0]), await Inlet.open(names[1])], testbed);
  }
  const { transfer, read, close } = await openFileSource(names);
  const waiting = [{ transfer, read, maxPasses: testbed.control ? Number.POSITIVE_INFINITY : testbed.passes }];
  return {
    refill(outbox) {
      for (const parcel of waiting.splice(0)) outbox.add(parcel);
    },
    exhausted: true,
    dropped: 0,
    close,
  };
}
