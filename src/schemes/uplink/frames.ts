// How a source's file lies in its bits of a block. Frames have a CRC and no code, so what is measured is the scheme itself.
import { packBits, unpackBits } from '../../fec/bits.js';
import { CRC_BYTES, crc32, passesCrc, withCrc } from '../../fec/crc32.js';
import { scrambled } from '../../fec/scrambler.js';
import type { Run } from '../../transport/run.js';
import { FRAME_BYTES, framesIn, type Transfer } from '../../transport/transfer.js';

const ADDRESS_BYTES = 12;
const SLOT_BYTES = ADDRESS_BYTES + FRAME_BYTES + CRC_BYTES;
export const SLOT_BITS = 8 * SLOT_BYTES;

/** A source's one file, as a transfer in which either user's stream is that file. */
export function uplinkTransfer(id: number, length: number): Transfer {
  return { id, lengths: [length, length] };
}

function seedOf(source: number, block: number): number {
  return crc32(Uint8Array.of(source + 1, block >>> 24, block >>> 16, block >>> 8, block));
}

/** `count` bits that hold as many of these frames as fit, and noise after them. */
export function packFrames(run: Run<Uint8Array> | undefined, source: number, block: number, count: number): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(count / 8));
  for (const [k, { index, content }] of run?.frames.entries() ?? []) {
    const frame = new Uint8Array(ADDRESS_BYTES + FRAME_BYTES);
    const address = new DataView(frame.buffer);
    address.setUint32(0, run?.transfer.id ?? 0);
    address.setUint32(4, run?.transfer.lengths[0] ?? 0);
    address.setUint32(8, index);
    frame.set(content, ADDRESS_BYTES);
    bytes.set(withCrc(frame), k * SLOT_BYTES);
  }
  return unpackBits(scrambled(bytes, seedOf(source, block)), count);
}

/** The frames that pass their CRC, each as a run of its own. */
export function unpackFrames(bits: Uint8Array, source: number, block: number): Run<Uint8Array>[] {
  const bytes = scrambled(packBits(bits), seedOf(source, block));
  return Array.from({ length: Math.floor(bits.length / SLOT_BITS) }, (_, k) =>
    bytes.slice(k * SLOT_BYTES, (k + 1) * SLOT_BYTES),
  )
    .filter((slot) => passesCrc(slot))
    .map((slot) => {
      const address = new DataView(slot.buffer);
      const frame = { index: address.getUint32(8), content: slot.subarray(ADDRESS_BYTES, -CRC_BYTES) };
      return { transfer: uplinkTransfer(address.getUint32(0), address.getUint32(4)), frames: [frame] };
    })
    .filter(({ transfer, frames }) => frames[0].index < framesIn(transfer));
}
