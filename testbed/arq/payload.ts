// What a source sends: one or two files as a transfer, or else pipes and datagrams as segments.

import { randomInt } from 'node:crypto';
import { fingerprintOf, transferOf } from '../../blocks/byte-source.js';
import { copyAside, openFileSource } from '../../hardware/files/file-source.js';
import { requireOneStandardInput, sizeOf } from '../../hardware/files/input.js';
import { InputError } from '../../src/errors.js';
import { DIGEST_BYTES, FRAME_BYTES, loneTransfer } from '../../src/mac/transfer.js';
import { type PerUser, perUser, USERS, type User } from '../../src/modem/hierarchy.js';
import type { Testbed } from '../settings.js';
import { Inlet, isDatagramSource } from './inlet.js';
import { packSegment, SEGMENT_OVERHEAD } from './segments.js';
import type { ArqSender, Outgoing } from './sender.js';

export interface Payload {
  /** Gives the ARQ whatever is ready and has room. */
  refill(arq: ArqSender): void;
  /** Whether nothing more will come. */
  readonly exhausted: boolean;
  /** Datagrams that came faster than the air could carry them. */
  readonly dropped: number;
  /** Looks for datagrams, which then count as having come at this time. */
  poll?(time: number): void;
  close(): void;
}

/** Hears of each new segment of datagrams: its stream, its transfer's id, and when each of them came. */
export type OnDatagrams = (stream: User, transferId: number, times: readonly number[]) => void;

/** How far a user's newest segment may run ahead of the oldest that it lacks. */
export const SEGMENT_WINDOW = 6;

const hasAcks = ({ control, protocol }: Testbed): boolean =>
  control !== undefined || protocol.format.acknowledged !== undefined;

function segmentOf(contents: PerUser<Uint8Array>, maxPasses: number): Outgoing {
  const prints = perUser((user) => fingerprintOf(contents[user - 1]));
  const streams = perUser((user) =>
    Buffer.concat([contents[user - 1], prints[user - 1].sha256, Buffer.alloc(FRAME_BYTES)]),
  );
  return {
    transfer: { ...transferOf(prints), segment: true },
    users: USERS.filter((user) => contents[user - 1].length > 0),
    read: (user, offset, length) => streams[user - 1].subarray(offset, offset + length),
    maxPasses,
  };
}

class Segmenter implements Payload {
  private readonly session = randomInt(2 ** 32);
  private readonly numbers = new WeakMap<Outgoing, PerUser<number>>();
  private readonly next = [0, 0];
  private readonly finished: boolean[];

  constructor(
    /** One for each stream that there is. */
    private readonly inlets: readonly Inlet[],
    private readonly testbed: Testbed,
    private readonly onDatagrams?: OnDatagrams,
  ) {
    this.finished = [false, inlets.length < 2];
  }

  poll(time: number): void {
    for (const inlet of this.inlets) inlet.poll(time);
  }

  get exhausted(): boolean {
    return this.finished.every(Boolean);
  }

  get dropped(): number {
    return this.inlets.reduce((sum, { dropped }) => sum + dropped, 0);
  }

  refill(arq: ArqSender): void {
    const numbers = perUser((user) => this.next[user - 1]);
    const contents = perUser((user) => this.nextSegment(user, arq));
    const users = USERS.filter((user) => contents[user - 1].length > 0);
    if (users.length === 0) return;
    // A datagram that comes very late is worse than none, but a stream of bytes is of no use with a gap.
    const insist = hasAcks(this.testbed) && users.some((user) => !this.inlets[user - 1].datagrams);
    const outgoing = segmentOf(contents, insist ? Number.POSITIVE_INFINITY : this.testbed.passes);
    this.numbers.set(outgoing, numbers);
    arq.add(outgoing);
    for (const user of users)
      if (this.inlets[user - 1].datagrams)
        this.onDatagrams?.(user, outgoing.transfer.id, this.inlets[user - 1].takenAt);
  }

  close(): void {
    for (const inlet of this.inlets) inlet.close();
  }

  private nextSegment(user: User, arq: ArqSender): Uint8Array {
    const [inlet, number] = [this.inlets[user - 1], this.next[user - 1]];
    const oldest = Math.min(
      number,
      ...arq.pending(user).map((outgoing) => this.numbers.get(outgoing)?.[user - 1] ?? number),
    );
    if (arq.hasFresh(user) || this.finished[user - 1] || number - oldest >= SEGMENT_WINDOW) return new Uint8Array(0);
    const records = inlet.take(
      this.testbed.protocol.format.capacity(0) * FRAME_BYTES - DIGEST_BYTES - SEGMENT_OVERHEAD,
    );
    if (records.length === 0 && !inlet.exhausted) return new Uint8Array(0);
    this.next[user - 1]++;
    this.finished[user - 1] = inlet.exhausted;
    return packSegment({ session: this.session, number, last: inlet.exhausted, datagrams: inlet.datagrams, records });
  }
}

async function openLoneFile(name: string): Promise<Omit<Outgoing, 'maxPasses' | 'users'> & { close(): void }> {
  if (isDatagramSource(name))
    throw new InputError(`this scheme's source is a file or a pipe, not ${name}; save the datagrams first`);
  const { sha256, length, store } = await copyAside(name);
  return {
    transfer: loneTransfer(Buffer.from(sha256).readUInt32BE(0), length),
    read: (_, offset, length) => store.read(offset, length),
    close: () => store.close(),
  };
}

/** Each name is a file, a pipe or `-`. Where two share a transfer or a node polls, a pipe is sent as it comes, and so are datagrams. */
export async function openPayload(
  [first, second]: readonly string[],
  testbed: Testbed,
  onDatagrams?: OnDatagrams,
): Promise<Payload> {
  const isFile = (name: string): boolean => !isDatagramSource(name) && sizeOf(name) !== undefined;
  requireOneStandardInput([first, second]);
  if (second !== undefined && !(isFile(first) && isFile(second)))
    return new Segmenter([await Inlet.open(first), await Inlet.open(second)], testbed, onDatagrams);
  if (testbed.protocol.format.poller && !isFile(first))
    return new Segmenter([await Inlet.open(first)], testbed, onDatagrams);
  const { transfer, read, close } = await (second === undefined
    ? openLoneFile(first)
    : openFileSource([first, second]));
  const maxPasses = hasAcks(testbed) ? Number.POSITIVE_INFINITY : testbed.passes;
  const waiting: Outgoing[] = [{ transfer, users: second === undefined ? [1] : USERS, read, maxPasses }];
  return {
    refill(arq) {
      for (const outgoing of waiting.splice(0)) arq.add(outgoing);
    },
    exhausted: true,
    dropped: 0,
    close,
  };
}
