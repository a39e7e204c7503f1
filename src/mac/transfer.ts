import type { PerUser, User } from '../modem/hierarchy.js';

/** Two files on their way, one to each user. Every burst's header names it. */
export interface Transfer {
  readonly id: number;
  /** In bytes. */
  readonly lengths: PerUser<number>;
  /** Set if the files are not the users' own, but the next part of a pipe or of a flow of datagrams. */
  readonly segment?: true;
}

export const MAX_FILE_BYTES = 2 ** 32 - 2;
/** Of a user's data in one frame. */
export const FRAME_BYTES = 188;
/** By default. That makes a burst 43 ms long and 87% coded data. */
export const FRAMES_PER_BURST = 12;
/** A file is followed by its SHA-256 digest, then by zeros. */
export const DIGEST_BYTES = 32;

/** The frames that hold a user's file and digest. */
export function framesFor(transfer: Transfer, user: User): number {
  return Math.ceil((transfer.lengths[user - 1] + DIGEST_BYTES) / FRAME_BYTES);
}

/** The frames that are sent: the longer file's. */
export function framesIn(transfer: Transfer): number {
  return Math.max(framesFor(transfer, 1), framesFor(transfer, 2));
}

/** Equal for the same transfer only. */
export function transferKey({ id, lengths }: Transfer): string {
  return `${id} ${lengths[0]} ${lengths[1]}`;
}

/** The id as people see it and type it. */
export function transferName({ id }: Pick<Transfer, 'id'>): string {
  return id.toString(16).padStart(8, '0');
}

/** One file by itself, as a transfer in which either user's stream is that file. */
export function loneTransfer(id: number, length: number): Transfer {
  return { id, lengths: [length, length] };
}
