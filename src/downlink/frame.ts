// One user's share of a frame: 188 scrambled bytes and a CRC, in one turbo codeword.

import { halfRate, qppInterleaver, spread } from '../fec/bit-order.js';
import { crc32, passesCrc, withCrc } from '../fec/crc32.js';
import { scrambled } from '../fec/scrambler.js';
import type { TurboCode } from '../fec/turbo-code.js';
import type { DecoderSettings } from '../fec/turbo-decoder.js';
import type { FrameBatch, Layers } from '../mac/frame-batch.js';
import { FRAME_BYTES, framesFor } from '../mac/transfer.js';
import type { User } from '../modem/constellation.js';
import { BLOCK_BITS } from '../modem/mcs.js';

export { BLOCK_BITS };

export const FRAME_CODE: TurboCode = {
  polynomials: '15/17',
  interleaver: qppInterleaver(BLOCK_BITS, 71, 48),
  sent: spread(halfRate(BLOCK_BITS), 1177),
};
export const FRAME_DECODING: DecoderSettings = { iterations: 8, extrinsicScaling: 0.75 };
export const FRAME_SYMBOLS = FRAME_CODE.sent.length / 2;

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
