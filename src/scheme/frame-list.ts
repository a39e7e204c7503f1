// The first frame of a round, in a format whose ACKs travel on the air. It says which frames follow, and which have arrived.
// docs/slotted-format.md specifies it.
import { CRC_BYTES, passesCrc, withCrc } from '../fec/crc32.js';
import { consecutive } from '../mac/frame-batch.js';
import { FRAME_BYTES, framesIn, loneTransfer, type Transfer } from '../mac/transfer.js';
import type { Acknowledged } from './link-format.js';

const [SENT_FILE, SENT_SEGMENT, ARRIVED] = [1, 2, 3];
/** An entry is its kind, the transfer's id, its length unless it is an ACK, and a count of ranges. A range is a first frame and a count. */
const RANGE_BYTES = 5;
const MAX_COUNT = 255;

export interface FrameList {
  readonly sent: readonly { readonly transfer: Transfer; readonly indices: readonly number[] }[];
  readonly arrived: readonly Acknowledged[];
}

/** What does not fit is left out, the last ACKs first. */
export function packFrameList({ sent, arrived }: FrameList, seed: number): Uint8Array {
  const bytes = new Uint8Array(FRAME_BYTES - CRC_BYTES);
  const view = new DataView(bytes.buffer);
  let at = 0;
  const add = (kind: number, words: readonly number[], indices: readonly number[]): boolean => {
    const all = consecutive(
      indices.map((index, k) => ({ index, content: Math.floor(k / MAX_COUNT) })),
      String,
    );
    const ranges = all.slice(0, Math.max(0, Math.floor((bytes.length - at - 2 - 4 * words.length) / RANGE_BYTES)));
    if (ranges.length === 0) return all.length === 0;
    bytes[at++] = kind;
    for (const word of words) {
      view.setUint32(at, word);
      at += 4;
    }
    bytes[at++] = ranges.length;
    for (const range of ranges) {
      view.setUint32(at, range[0].index);
      bytes[at + 4] = range.length;
      at += RANGE_BYTES;
    }
    return ranges.length === all.length;
  };
  const fits = sent.every(({ transfer, indices }) =>
    add(transfer.segment ? SENT_SEGMENT : SENT_FILE, [transfer.id, transfer.lengths[0]], indices),
  );
  for (const { transferId, indices } of fits ? arrived : []) add(ARRIVED, [transferId], indices);
  return withCrc(bytes, seed);
}

/** Nothing, if it fails its CRC or is no such list. */
export function unpackFrameList(frame: Uint8Array, seed: number): FrameList | undefined {
  if (!passesCrc(frame, seed)) return undefined;
  const [view, end] = [new DataView(frame.buffer, frame.byteOffset), frame.length - CRC_BYTES];
  const list = { sent: [] as FrameList['sent'][number][], arrived: [] as Acknowledged[] };
  for (let at = 0; at < end && frame[at] !== 0; ) {
    const [kind, first] = [frame[at], at + (frame[at] === ARRIVED ? 6 : 10)];
    const next = first + RANGE_BYTES * frame[first - 1];
    if (kind > ARRIVED || !(next <= end)) return undefined;
    const indices: number[] = [];
    for (let range = first; range < next; range += RANGE_BYTES)
      for (let k = 0; k < frame[range + 4]; k++) indices.push(view.getUint32(range) + k);
    const id = view.getUint32(at + 1);
    if (kind === ARRIVED) list.arrived.push({ transferId: id, indices });
    else
      list.sent.push({
        transfer: { ...loneTransfer(id, view.getUint32(at + 5)), ...(kind === SENT_SEGMENT && { segment: true }) },
        indices,
      });
    at = next;
  }
  return list.sent.every(({ transfer, indices }) => indices.every((index) => index < framesIn(transfer)))
    ? list
    : undefined;
}
