// One user's share of a frame: 188 scrambled bytes and a CRC, in one turbo codeword.

import { crc32, passesCrc, withCrc } from '../fec/crc32.js';
import { FIRST_PARITY } from '../fec/frame-codecs.js';
import { scrambled } from '../fec/scrambler.js';
import type { FrameBatch, Layers } from '../mac/frame-batch.js';
import type { Transfer } from '../mac/transfer.js';
import { FRAME_BYTES, framesFor } from '../mac/transfer.js';
import type { PerUser, User } from '../modem/hierarchy.js';
import { perUser } from '../modem/hierarchy.js';
import type { BlockCheck } from './layer-code.js';

export const FRAME_SYMBOLS = FIRST_PARITY.length / 2;

const placeBytes = new Uint8Array(9);
const place = new DataView(placeBytes.buffer);

/** Seeds a block's scrambler and its CRC, so that the block is valid in its own place and nowhere else. */
export function blockSeed(transferId: number, user: User, frame: number): number {
  place.setUint32(0, transferId);
  place.setUint8(4, user);
  place.setUint32(5, frame);
  return crc32(placeBytes);
}

/** The CRC covers the scrambled bytes, so the decoder can test it at each iteration without unscrambling. */
export function protectBlock(data: Uint8Array, seed: number): Uint8Array {
  return withCrc(scrambled(data, seed), seed);
}

/** One user's frames, unscrambled, without those that only pad the shorter file. `check` leaves out those that fail their CRC. */
export function framesOfUser(
  { transfer, frames }: FrameBatch<Layers>,
  user: User,
  check: boolean = false,
): FrameBatch<Uint8Array> {
  return {
    transfer,
    frames: frames.flatMap(({ index, content }) => {
      const [block, seed] = [content[user - 1], blockSeed(transfer.id, user, index)];
      if (!block || index >= framesFor(transfer, user) || (check && !passesCrc(block, seed))) return [];
      return [{ index, content: scrambled(block.subarray(0, FRAME_BYTES), seed) }];
    }),
  };
}

export function checksOf(transfer: Transfer, index: number): PerUser<BlockCheck> {
  return perUser((user) => {
    const seed = blockSeed(transfer.id, user, index);
    return (bytes) => passesCrc(bytes, seed);
  });
}
