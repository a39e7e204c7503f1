// The eight bytes that a burst's header says about its frames and its links. Each pair is user 1's, then user 2's.
import type { PerUser } from '../../modem/hierarchy.js';
import { CODECS } from './codecs.js';

/** Of each user in a round. */
export const MAX_FRAMES = 20;
/** An SNR is rounded down to a whole dB above this. 0 says that it is unknown. */
const LEAST_SNR_DB = -10;

export interface Note {
  /** From the relay: bit k is set if this user's frame k is in the burst. */
  readonly masks: PerUser<number>;
  /** The codec of this user's frames. */
  readonly codecs: PerUser<number>;
  /** Of this user's link with the relay, as the sender measured it. */
  readonly snrsDb: PerUser<number | undefined>;
}

export function packNote({ masks, codecs, snrsDb }: Note): Uint8Array {
  const words = [0, 1].map((user) => {
    const snrDb = snrsDb[user];
    const snr = snrDb === undefined ? 0 : Math.max(1, Math.min(63, Math.floor(snrDb - LEAST_SNR_DB)));
    return (masks[user] << 12) | (codecs[user] << 6) | snr;
  });
  return Uint8Array.from(words.flatMap((word) => [word >> 24, word >> 16, word >> 8, word]));
}

/** Nothing, if it names a codec that we lack. */
export function unpackNote(bytes: Uint8Array): Note | undefined {
  const [a, b] = [0, 4].map((at) => (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]);
  const snrDb = (word: number): number | undefined => ((word & 63) === 0 ? undefined : (word & 63) + LEAST_SNR_DB);
  const codecs = [(a >> 6) & 63, (b >> 6) & 63] as const;
  return codecs.every((number) => number < CODECS.length)
    ? { masks: [a >>> 12, b >>> 12], codecs, snrsDb: [snrDb(a), snrDb(b)] }
    : undefined;
}

/** The numbers of the frames in a mask. */
export function placesIn(mask: number): number[] {
  return [...Array(MAX_FRAMES).keys()].filter((place) => (mask >> place) & 1);
}
