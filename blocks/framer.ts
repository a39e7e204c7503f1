import { createHash } from 'node:crypto';
import type { OperatorFunction } from 'rxjs';
import { InputError, requireInteger } from '../src/errors.js';
import { MAX_FRAMES_PER_BURST } from '../src/hierarchical/details.js';
import { blockSeed, protectBlock } from '../src/hierarchical/frame.js';
import { type PerUser, perUser, USERS } from '../src/modem/constellation.js';
import type { Run } from '../src/transport/run.js';
import { FRAME_BYTES, FRAMES_PER_BURST, framesIn, type Transfer, transferKey } from '../src/transport/transfer.js';
import { block } from './block.js';
import type { UserData } from './byte-source.js';

export interface FramerSettings {
  /** 12 by default, and at most 42. */
  readonly framesPerBurst?: number;
}

/** One user's bytes on their way into frames: the file, then its digest, then zeros without end. */
class UserStream {
  private readonly hash = createHash('sha256');
  private queued: Uint8Array = new Uint8Array(0);
  private ended = false;

  constructor(private unread: number) {}

  append(bytes: Uint8Array): void {
    if (bytes.length > this.unread) throw new InputError('a file is longer than its transfer says');
    if (this.ended) return;
    this.unread -= bytes.length;
    this.ended = this.unread === 0;
    this.hash.update(bytes);
    this.queued = Buffer.concat([this.queued, bytes, ...(this.ended ? [this.hash.digest()] : [])]);
  }

  canFill(frames: number): boolean {
    return this.ended || this.queued.length >= frames * FRAME_BYTES;
  }

  takeFrame(): Uint8Array {
    const data = new Uint8Array(FRAME_BYTES);
    data.set(this.queued.subarray(0, FRAME_BYTES));
    this.queued = this.queued.subarray(FRAME_BYTES);
    return data;
  }
}

/** Cuts both users' bytes into scrambled blocks with a CRC, a burst's worth at a time. Transfers follow one another. */
export function framer({
  framesPerBurst = FRAMES_PER_BURST,
}: FramerSettings = {}): OperatorFunction<UserData, Run<PerUser<Uint8Array>>> {
  requireInteger('the number of frames in a burst', framesPerBurst, 1, MAX_FRAMES_PER_BURST);
  return block(() => {
    let open: { transfer: Transfer; streams: PerUser<UserStream>; next: number } | undefined;
    const requireFinished = (): void => {
      if (open) throw new InputError('a file is shorter than its transfer says');
    };
    return {
      *push({ transfer, bytes }) {
        if (open && transferKey(open.transfer) !== transferKey(transfer)) requireFinished();
        // An empty chunk starts nothing, unless the files are empty too.
        if (!open && bytes.every(({ length }) => length === 0) && transfer.lengths.some(Boolean)) return;
        open ??= { transfer, streams: perUser((user) => new UserStream(transfer.lengths[user - 1])), next: 0 };
        const { streams } = open;
        for (const user of USERS) streams[user - 1].append(bytes[user - 1]);

        while (open.next < framesIn(transfer)) {
          const first = open.next;
          const length = Math.min(framesPerBurst, framesIn(transfer) - first);
          if (!streams.every((stream) => stream.canFill(length))) return;
          const frames = Array.from({ length }, (_, k) => ({
            index: first + k,
            content: perUser((user) =>
              protectBlock(streams[user - 1].takeFrame(), blockSeed(transfer.id, user, first + k)),
            ),
          }));
          open.next += length;
          yield { transfer, frames };
        }
        open = undefined;
      },
      flush() {
        requireFinished();
        return [];
      },
    };
  });
}
