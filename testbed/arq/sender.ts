import { perUser, type User } from '../../src/modem/constellation.js';
import type { Range } from '../../src/transport/frame-set.js';
import type { Frame, Layers, Run } from '../../src/transport/run.js';
import { FRAME_BYTES, framesFor, type Transfer } from '../../src/transport/transfer.js';

/** A transfer whose bytes can be read in any order. */
export interface Outgoing {
  readonly transfer: Transfer;
  /** Those whose streams in it have something to send. */
  readonly users: readonly User[];
  /** From a user's file and the digest after it, with zeros beyond. */
  read(user: User, offset: number, length: number): Uint8Array;
  /** After this many passes it is given up, even if users still ask for it. */
  readonly maxPasses: number;
}

interface Entry {
  readonly outgoing: Outgoing;
  missing: (readonly Range[])[];
  cursor: number;
  passes: number;
}

export const sizeOf = (ranges: readonly Range[]): number =>
  ranges.reduce((sum, { start, end }) => sum + end - start, 0);

/** The first frame from `from` on that lies in `ranges`. */
function nextIn(ranges: readonly Range[], from: number): number {
  return Math.max(from, ranges.find(({ end }) => end > from)?.start ?? Number.POSITIVE_INFINITY);
}

function allFrames({ transfer, users }: Outgoing): Range[][] {
  return [...perUser((user) => (users.includes(user) ? [{ start: 0, end: framesFor(transfer, user) }] : []))];
}

const isPending = ({ missing, passes, outgoing }: Entry): boolean =>
  missing.flat().length > 0 && passes < outgoing.maxPasses;

/**
 * Selective-repeat ARQ. It passes through each transfer in turn, and sends the frames that are not known to have arrived.
 * So a lost frame comes again on the next pass, and nothing depends on a report arriving in time, or at all.
 */
export class ArqSender {
  /** Passes finished since a user last reported something new. */
  fruitlessPasses = 0;
  private entries: Entry[] = [];

  add(outgoing: Outgoing): void {
    this.entries.push({ outgoing, missing: allFrames(outgoing), cursor: 0, passes: 0 });
  }

  /** For a destination that may have started afresh. One that has not will soon say what it has. */
  forgetReports(): void {
    for (const entry of this.entries) entry.missing = allFrames(entry.outgoing);
  }

  /** A report replaces what was known, since a user that restarts has lost what it had. Gives the frames that it gained. */
  update(user: User, transferId: number, missing: readonly Range[]): number {
    const entry = this.entries.find(({ outgoing }) => outgoing.transfer.id === transferId);
    if (!entry) return 0;
    const frames = framesFor(entry.outgoing.transfer, user);
    const before = sizeOf(entry.missing[user - 1]);
    entry.missing[user - 1] = missing
      .map(({ start, end }) => ({ start, end: Math.min(end, frames) }))
      .filter(({ start, end }) => start < end);
    const gained = Math.max(0, before - sizeOf(entry.missing[user - 1]));
    if (gained > 0) this.fruitlessPasses = 0;
    return gained;
  }

  /** The transfers that a user still lacks some of. */
  pending(user: User): Outgoing[] {
    return this.entries.flatMap((entry) =>
      isPending(entry) && entry.missing[user - 1].length > 0 ? entry.outgoing : [],
    );
  }

  /** Whether there is a transfer that has not yet been sent through once. */
  get hasFresh(): boolean {
    return this.entries.some(({ passes }) => passes === 0);
  }

  /** Up to `room` frames, none twice. A frame has only the layers that are lacking. */
  nextRound(room: number): Run<Layers>[] {
    this.entries = this.entries.filter((entry) => isPending(entry) || !entry.outgoing.transfer.segment);
    const runs: Run<Layers>[] = [];
    let left = room;
    for (const entry of this.entries.filter(isPending)) {
      // Each pass has the other redundancy version, so that a user's copies add up to the whole codeword.
      const secondParity = entry.passes % 2 === 1;
      const frames = this.take(entry, left);
      if (frames.length > 0) runs.push({ transfer: entry.outgoing.transfer, secondParity, frames });
      left -= frames.length;
      if (left === 0) break;
    }
    // A report may have settled all that lay beyond a cursor, and then the next pass begins at once.
    return runs.length === 0 && this.entries.some(isPending) ? this.nextRound(room) : runs;
  }

  private take(entry: Entry, room: number): Frame<Layers>[] {
    const frames: Frame<Layers>[] = [];
    for (;;) {
      const next = perUser((user) => nextIn(entry.missing[user - 1], entry.cursor));
      const index = Math.min(...next);
      if (index === Number.POSITIVE_INFINITY) break;
      if (frames.length === room) return frames;
      const read = (user: User): Uint8Array => entry.outgoing.read(user, index * FRAME_BYTES, FRAME_BYTES);
      frames.push({ index, content: perUser((user) => (next[user - 1] === index ? read(user) : undefined)) });
      entry.cursor = index + 1;
    }
    [entry.cursor, entry.passes] = [0, entry.passes + 1];
    this.fruitlessPasses++;
    this.entries = [...this.entries.filter((other) => other !== entry), entry];
    return frames;
  }
}
