import { createHash } from 'node:crypto';
import { FrameSet, type Range } from '../src/mac/frame-set.js';
import type { Numbered, Sdu } from '../src/mac/sdu.js';
import { consecutive, DIGEST_BYTES, FRAME_BYTES, frameCountOf } from '../src/mac/sdu.js';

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
  readonly sdu: Sdu;
  /** Every frame arrived, and the file matches the digest that was sent with it. */
  readonly complete: boolean;
  readonly frames: { readonly expected: number; readonly delivered: number };
  /** The bytes that are missing. */
  readonly holes: readonly Range[];
}

const READ_BYTES = 1 << 20;

/** Puts one SDU's frames in their places, in whatever order they come. */
export class Reassembly<Store extends ByteStore> {
  readonly length: number;
  private readonly frameBytes: number;
  private readonly expected: number;
  private readonly delivered = new FrameSet();

  constructor(
    readonly sdu: Sdu,
    readonly store: Store,
  ) {
    this.length = sdu.length;
    this.frameBytes = sdu.frameBytes ?? FRAME_BYTES;
    this.expected = frameCountOf(sdu);
  }

  add(frames: readonly Numbered<Uint8Array>[]): void {
    // One write for each stretch, since a store may be a file.
    for (const stretch of consecutive(frames.filter(({ index }) => this.delivered.add(index))))
      this.store.write(Buffer.concat(stretch.map(({ content }) => content)), stretch[0].index * this.frameBytes);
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
    const { sdu, length, frameBytes, expected, delivered } = this;
    return {
      sdu,
      complete: this.hasEveryFrame && this.matchesDigest(),
      frames: { expected, delivered: delivered.size },
      holes: this.missing
        .map(({ start, end }) => ({ start: start * frameBytes, end: Math.min(end * frameBytes, length) }))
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
