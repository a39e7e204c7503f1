import type { Frame, FrameBatch, Layers } from '../../src/mac/frame-batch.js';
import type { Range } from '../../src/mac/frame-set.js';
import { FRAME_BYTES, framesFor, type Transfer } from '../../src/mac/transfer.js';
import { perUser, USERS, type User } from '../../src/modem/hierarchy.js';
import type { Acknowledged } from '../../src/scheme/link-format.js';
import { type Ack, InFlight } from './in-flight.js';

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
  /** Both, or with prompt HARQ one. */
  readonly users: readonly User[];
  missing: (readonly Range[])[];
  cursor: number;
  passes: number;
  /** The first round in which its next pass may begin. */
  restsUntil: number;
  readonly inFlight: InFlight;
}

export const sizeOf = (ranges: readonly Range[]): number =>
  ranges.reduce((sum, { start, end }) => sum + end - start, 0);

/** The first frame from `from` on that lies in `ranges`. */
function nextIn(ranges: readonly Range[], from: number): number {
  return Math.max(from, ranges.find(({ end }) => end > from)?.start ?? Number.POSITIVE_INFINITY);
}

function allFrames({ outgoing: { transfer, users }, users: own }: Pick<Entry, 'outgoing' | 'users'>): Range[][] {
  return [
    ...perUser((user) =>
      users.includes(user) && own.includes(user) ? [{ start: 0, end: framesFor(transfer, user) }] : [],
    ),
  ];
}

function contentOf({ outgoing }: Entry, users: readonly User[], index: number): Layers {
  return perUser((user) => (users.includes(user) ? outgoing.read(user, index * FRAME_BYTES, FRAME_BYTES) : undefined));
}

const isPending = ({ missing, passes, outgoing }: Entry): boolean =>
  missing.flat().length > 0 && passes < outgoing.maxPasses;

/**
 * Selective-repeat ARQ. It passes through each transfer in turn, and sends the frames that are not known to have arrived.
 * So a lost frame comes again on the next pass, and nothing depends on a report arriving in time, or at all.
 * With `prompt`, each user's frames go by themselves, and one that is reported lost goes before any new one.
 */
export class ArqSender {
  /** Passes finished since a user last reported something new. */
  fruitlessPasses = 0;
  private entries: Entry[] = [];

  private rounds = 0;

  /** The next pass waits until `ackRounds` after the last, for its ACKs. */
  constructor(
    private readonly prompt: boolean = false,
    private readonly ackRounds: number = 0,
  ) {}

  add(outgoing: Outgoing): void {
    for (const users of this.prompt ? outgoing.users.map((user) => [user]) : [USERS])
      this.entries.push({
        outgoing,
        users,
        missing: allFrames({ outgoing, users }),
        cursor: 0,
        passes: 0,
        restsUntil: 0,
        inFlight: new InFlight(),
      });
  }

  /** For a destination that may have started afresh. One that has not will soon say what it has. */
  forgetReports(): void {
    for (const entry of this.entries) entry.missing = allFrames(entry);
  }

  /** A report replaces what was known, since a user that restarts has lost what it had. Gives the frames that it gained. */
  update(user: User, transferId: number, missing: readonly Range[]): number {
    const entry = this.entries.find(
      ({ outgoing, users }) => outgoing.transfer.id === transferId && users.includes(user),
    );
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

  /** For ACKs that name the frames that arrived. Gives how many of those are news. */
  acknowledge(user: User, { transferId, indices }: Acknowledged): number {
    const entry = this.entries.find(({ outgoing }) => outgoing.transfer.id === transferId);
    const without = (ranges: readonly Range[], index: number): Range[] =>
      ranges.flatMap(({ start, end }) =>
        index < start || index >= end
          ? { start, end }
          : [
              { start, end: index },
              { start: index + 1, end },
            ],
      );
    return entry ? this.update(user, transferId, indices.reduce(without, entry.missing[user - 1])) : 0;
  }

  /** The transfers that a user still lacks some of. */
  pending(user: User): Outgoing[] {
    return this.entries.flatMap((entry) =>
      isPending(entry) && entry.missing[user - 1].length > 0 ? entry.outgoing : [],
    );
  }

  /** Whether a transfer that is not yet sent through once holds this user up. */
  hasFresh(user: User): boolean {
    return this.entries.some(({ passes, users }) => passes === 0 && users.includes(user));
  }

  get hasPending(): boolean {
    return this.entries.some(isPending);
  }

  /** The user has heard the end of this many rounds. Gives what became of their first copies. */
  settle(user: User, roundsEnded: number): Ack[] {
    return this.entries.flatMap(({ users, missing, inFlight, outgoing }) => {
      const isMissing = (index: number): boolean => nextIn(missing[user - 1], index) === index;
      // Where the passes are limited, so are a frame's copies.
      return users.includes(user) ? inFlight.settle(roundsEnded, isMissing, !Number.isFinite(outgoing.maxPasses)) : [];
    });
  }

  /** Any report of what has been sent would have come by now. */
  stopWaiting(): void {
    for (const { inFlight } of this.entries) inFlight.stopWaiting();
  }

  /** With `prompt`: the frames that could go now. */
  waiting(user: User): number {
    const ahead = ({ missing, cursor }: Entry): number =>
      missing[user - 1].reduce((sum, { start, end }) => sum + Math.max(0, end - Math.max(start, cursor)), 0);
    return this.ready(user).reduce(
      (sum, entry) => sum + entry.inFlight.lost.length + (ahead(entry) || sizeOf(entry.missing[user - 1])),
      0,
    );
  }

  /** With `prompt`: up to `room` of this user's frames for this round. */
  nextFor(user: User, room: number, round: number): FrameBatch<Layers>[] {
    this.forgetFinished();
    let left = room;
    const runs = this.ready(user).map((entry) => {
      const { outgoing, inFlight, passes } = entry;
      const again = inFlight.lost
        .splice(0, left)
        .filter(({ index }) => nextIn(entry.missing[user - 1], index) === index)
        .map((copy) => ({ ...copy, content: contentOf(entry, [user], copy.index) }));
      const frames = [
        ...again,
        ...this.take(entry, left - again.length).map((frame) => ({ ...frame, attempt: passes })),
      ];
      inFlight.note(round, frames, entry.passes > passes);
      left -= frames.length;
      return { transfer: outgoing.transfer, frames };
    });
    return runs.filter(({ frames }) => frames.length > 0);
  }

  /** Up to `room` frames, none twice. A frame has only the layers that are lacking. */
  nextRound(room: number): FrameBatch<Layers>[] {
    this.forgetFinished();
    this.rounds++;
    const runs: FrameBatch<Layers>[] = [];
    const isReady = (entry: Entry): boolean => isPending(entry) && entry.restsUntil <= this.rounds;
    let left = room;
    for (const entry of this.entries.filter(isReady)) {
      // Each pass has the other redundancy version, so that a user's copies add up to the whole codeword.
      const secondParity = entry.passes % 2 === 1;
      const frames = this.take(entry, left);
      if (frames.length > 0) runs.push({ transfer: entry.outgoing.transfer, secondParity, frames });
      left -= frames.length;
      if (left === 0) break;
    }
    // A report may have settled all that lay beyond a cursor, and then the next pass begins at once.
    return runs.length === 0 && this.entries.some(isReady) ? this.nextRound(room) : runs;
  }

  private forgetFinished(): void {
    this.entries = this.entries.filter((entry) => isPending(entry) || !entry.outgoing.transfer.segment);
  }

  private ready(user: User): Entry[] {
    return this.entries.filter(
      (entry) => entry.users.includes(user) && isPending(entry) && !entry.inFlight.awaitsReport,
    );
  }

  private take(entry: Entry, room: number): Frame<Layers>[] {
    const frames: Frame<Layers>[] = [];
    for (;;) {
      const next = perUser((user) => nextIn(entry.missing[user - 1], entry.cursor));
      const index = Math.min(...next);
      if (index === Number.POSITIVE_INFINITY) break;
      if (frames.length === room) return frames;
      frames.push({
        index,
        content: contentOf(
          entry,
          USERS.filter((user) => next[user - 1] === index),
          index,
        ),
      });
      entry.cursor = index + 1;
    }
    [entry.cursor, entry.passes] = [0, entry.passes + 1];
    entry.restsUntil = this.rounds + this.ackRounds;
    this.fruitlessPasses++;
    this.entries = [...this.entries.filter((other) => other !== entry), entry];
    return frames;
  }
}
