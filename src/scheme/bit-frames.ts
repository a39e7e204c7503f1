// How a file's frames lie in a flow's bits. They have a CRC and no code, so what is measured is the scheme itself.
import { packBits, unpackBits } from '../fec/bits.js';
import { CRC_BYTES, crc32, passesCrc, withCrc } from '../fec/crc32.js';
import { scrambled } from '../fec/scrambler.js';
import type { FrameBatch, Layers } from '../mac/frame-batch.js';
import { FRAME_BYTES, framesIn, loneTransfer } from '../mac/transfer.js';
import type { FailedFrame } from './link-format.js';

const ADDRESS_BYTES = 12;
const ADDRESSED_BYTES = ADDRESS_BYTES + FRAME_BYTES + CRC_BYTES;
/** With its address and its CRC. */
export const ADDRESSED_FRAME_BITS = 8 * ADDRESSED_BYTES;

function seedOf(flow: number, block: number): number {
  return crc32(Uint8Array.of(flow + 1, block >>> 24, block >>> 16, block >>> 8, block));
}

/** `count` scrambled bits that hold these frames, repeated as often as there is room. */
export function packFrames(
  runs: readonly FrameBatch<Layers>[],
  flow: number,
  block: number,
  count: number,
): Uint8Array {
  const frames = runs.flatMap(({ transfer, frames }) =>
    frames.map(({ index, content }) => {
      const frame = new Uint8Array(ADDRESS_BYTES + FRAME_BYTES);
      const address = new DataView(frame.buffer);
      address.setUint32(0, transfer.id);
      address.setUint32(4, transfer.lengths[0]);
      address.setUint32(8, index);
      frame.set(content[0] ?? [], ADDRESS_BYTES);
      return withCrc(frame);
    }),
  );
  const bytes = new Uint8Array(Math.ceil(count / 8));
  for (let k = 0; frames.length > 0 && (k + 1) * ADDRESSED_FRAME_BITS <= count; k++)
    bytes.set(frames[k % frames.length], k * ADDRESSED_BYTES);
  return unpackBits(scrambled(bytes, seedOf(flow, block)), count);
}

function addressedFrames(bits: Uint8Array, flow: number, block: number): Uint8Array[] {
  const bytes = scrambled(packBits(bits), seedOf(flow, block));
  return Array.from({ length: Math.floor(bits.length / ADDRESSED_FRAME_BITS) }, (_, k) =>
    bytes.slice(k * ADDRESSED_BYTES, (k + 1) * ADDRESSED_BYTES),
  );
}

export function failedFrames(bits: Uint8Array, flow: number, block: number): FailedFrame[] {
  return addressedFrames(bits, flow, block).flatMap((addressed, place) =>
    passesCrc(addressed) ? [] : { place, content: addressed.subarray(ADDRESS_BYTES, -CRC_BYTES) },
  );
}

/** The frames that pass their CRC, each as a run of its own. */
export function unpackFrames(bits: Uint8Array, flow: number, block: number): FrameBatch<Uint8Array>[] {
  return addressedFrames(bits, flow, block)
    .filter((addressed) => passesCrc(addressed))
    .map((addressed) => {
      const address = new DataView(addressed.buffer);
      const frame = { index: address.getUint32(8), content: addressed.subarray(ADDRESS_BYTES, -CRC_BYTES) };
      return { transfer: loneTransfer(address.getUint32(0), address.getUint32(4)), frames: [frame] };
    })
    .filter(({ transfer, frames }) => frames[0].index < framesIn(transfer));
}
