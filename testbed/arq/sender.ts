// The base station's frames, until every user has its own.

import { blockSeed, sealBlock } from '../../src/hierarchical/frame.js';
import type { Layers } from '../../src/hierarchical/layer-code.js';
import { type PerUser, perUser, USERS, type User } from '../../src/modem/constellation.js';
import type { Range } from '../../src/transport/frame-set.js';
import type { Frame, Run } from '../../src/transport/run.js';
import { FRAME_BYTES, FRAMES_PER_BURST, framesFor, type Transfer } from '../../src/transport/transfer.js';

/** A transfer whose bytes can be read in any order. */
export interface Parcel {
  readonly transfer: Transfer;
  /** From a user's file and the digest after it, with zeros beyond. */
  read(user: User, offset: number, length: number): Uint8Array;
  /** After this many passes it is given up, even if users still ask for it. */
  readonly maxPasses: number;
}

interface Item {
  readonly parcel: Parcel;
  readonly missing: [readonly Range[], readonly Range[]];
  cursor: number;
  passes: number;
}

const sizeOf = (ranges: readonly Range[]): number => ranges.reduce((sum, { start, end }) => sum + end - start, 0);

/** The first frame from `from` on that lies in `ranges`. */
function nextIn(ranges: readonly Range[], from: number): number {
  return Math.max(from, ranges.find(({ end }) => end > from)?.start ?? Number.POSITIVE_INFINITY);
}

/**
 * A carousel: it goes round the parcels, and through each, sending whatever a user still lacks. So a lost frame comes
 * again on the next pass, and nothing depends on a report arriving in time, or at all.
 */
export class Outbox {
  /** Passes finished since a user last reported something new. */
  fruitlessPasses = 0;
  private items: Item[] = [];

  add(parcel: Parcel): void {
    const { transfer } = parcel;
    // A segment that has nothing for a user is none of that user's business.
    const [first, second] = perUser((user) =>
      transfer.segment && transfer.lengths[user - 1] === 0 ? [] : [{ start: 0, end: framesFor(transfer, user) }],
    );
    this.items.push({ parcel, missing: [first, second], cursor: 0, passes: 0 });
  }

  /** A report replaces what was known, since a user that restarts has lost what it had. Gives the frames that it gained. */
  update(user: User, transferId: number, missing: readonly Range[]): number {
    const item = this.items.find(({ parcel }) => parcel.transfer.id === transferId);
    if (!item) return 0;
    const frames = framesFor(item.parcel.transfer, user);
    const before = sizeOf(item.missing[user - 1]);
    item.missing[user - 1] = missing
      .filter(({ start }) => start < frames)
      .map(({ start, end }) => ({ start, end: Math.min(end, frames) }));
    const gained = Math.max(0, before - sizeOf(item.missing[user - 1]));
    if (gained > 0) this.fruitlessPasses = 0;
    return gained;
  }

  /** The parcels that a user still lacks some of. */
  pending(user: User): Parcel[] {
    return this.items
      .filter(({ missing, passes, parcel }) => missing[user - 1].length > 0 && passes < parcel.maxPasses)
      .map(({ parcel }) => parcel);
  }

  /** Whether there is a parcel that has not yet been sent through once. */
  get hasFresh(): boolean {
    return this.items.some(({ passes }) => passes === 0);
  }

  /** Up to `room` frames, none twice, a burst's worth to a run. A frame has only the layers that are lacking. */
  nextRound(room: number): Run<Layers>[] {
    const live = new Set(USERS.flatMap((user) => this.pending(user)));
    this.items = this.items.filter(({ parcel }) => live.has(parcel));
    const runs: Run<Layers>[] = [];
    let left = room;
    for (const item of [...this.items]) {
      const { transfer } = item.parcel;
      // Each pass has other parity than the last, so that a user's copies add up to the whole codeword.
      const secondParity = item.passes % 2 === 1;
      const frames = this.take(item, left);
      left -= frames.length;
      for (let at = 0; at < frames.length; at += FRAMES_PER_BURST)
        runs.push({ transfer, secondParity, frames: frames.slice(at, at + FRAMES_PER_BURST) });
      if (left === 0) break;
    }
    return runs;
  }

  private take(item: Item, room: number): Frame<Layers>[] {
    const frames: Frame<Layers>[] = [];
    for (;;) {
      const next: PerUser<number> = perUser((user) => nextIn(item.missing[user - 1], item.cursor));
      const index = Math.min(...next);
      if (index === Number.POSITIVE_INFINITY) break;
      if (frames.length === room) return frames;
      const block = (user: User): Uint8Array =>
        sealBlock(
          item.parcel.read(user, index * FRAME_BYTES, FRAME_BYTES),
          blockSeed(item.parcel.transfer.id, user, index),
        );
      frames.push({ index, content: perUser((user) => (next[user - 1] === index ? block(user) : undefined)) });
      item.cursor = index + 1;
    }
    [item.cursor, item.passes] = [0, item.passes + 1];
    this.fruitlessPasses++;
    this.items = [...this.items.filter((other) => other !== item), item];
    return frames;
  }
}
