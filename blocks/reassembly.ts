import { createHash } from 'node:crypto';
import { consecutive, type Frame } from '../src/mac/frame-batch.js';
import { FrameSet, type Range } from '../src/mac/frame-set.js';
import { DIGEST_BYTES, FRAME_BYTES, framesFor, type Transfer } from '../src/mac/transfer.js';
import type { User } from '../src/modem/hierarchy.js';

/** Memory or a file. What was never written reads as zeros. */
export interface ByteStore {
  write(bytes: Uint8Array, offset: number): void;
  read(offset: number, length: number): Uint8Array;
}

/** Takes memory for what has arrived, not for what a header promises. */
export class Pieces implements ByteStore {
  private readonly pieces = new Map<number, Uint8Array>();

  write(bytes: Uint8Array, offset: number): void {
    this.pieces.set(offset, bytes);
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (const [start, piece] of this.pieces) {
      if (start >= offset + length || start + piece.length <= offset) continue;
      bytes.set(piece.subarray(Math.max(0, offset - start), offset + length - start), Math.max(0, start - offset));
    }
    return bytes;
  }
}

/** How much of one user's file arrived. */
export interface FileOutcome {
  readonly transfer: Transfer;
  /** Every frame arrived, and the file matches the digest that was sent with it. */
  readonly complete: boolean;
  readonly frames: { readonly expected: number; readonly delivered: number };
  /** The bytes that are missing. */
  readonly holes: readonly Range[];
}

const READ_BYTES = 1 << 20;

/** Puts one user's frames of one transfer in their places, in whatever order they come. */
export class Reassembly<Store extends ByteStore> {
  readonly length: number;
  private readonly expected: number;
  private readonly delivered = new FrameSet();

  constructor(
    readonly transfer: Transfer,
    user: User,
    readonly store: Store,
  ) {
    this.length = transfer.lengths[user - 1];
    this.expected = framesFor(transfer, user);
  }

  add(frames: readonly Frame<Uint8Array>[]): void {
    // One write for each stretch, since a store may be a file.
    for (const stretch of consecutive(frames.filter(({ index }) => this.delivered.add(index))))
      this.store.write(Buffer.concat(stretch.map(({ content }) => content)), stretch[0].index * FRAME_BYTES);
  }

  /** How many have arrived. */
  get frames(): number {
    return this.delivered.size;
  }

  /** The frames that have not. */
  get missing(): Range[] {
    return this.delivered.gaps(this.expected);
  }

  get hasEveryFrame(): boolean {
    return this.delivered.size === this.expected;
  }

  outcome(): FileOutcome {
    const { transfer, length, expected, delivered } = this;
    return {
      transfer,
      complete: this.hasEveryFrame && this.matchesDigest(),
      frames: { expected, delivered: delivered.size },
      holes: this.missing
        .map(({ start, end }) => ({ start: start * FRAME_BYTES, end: Math.min(end * FRAME_BYTES, length) }))
        .filter(({ start, end }) => start < end),
    };
  }

  /** The file, piece by piece. */
  *contents(): Generator<Uint8Array> {
    for (let at = 0; at < this.length; at += READ_BYTES)
      yield this.store.read(at, Math.min(READ_BYTES, this.length - at));
  }

  private matchesDigest(): boolean {
    const hash = createHash('sha256');
    for (const piece of this.contents()) hash.update(piece);
    return hash.digest().equals(this.store.read(this.length, DIGEST_BYTES));
  }
}
