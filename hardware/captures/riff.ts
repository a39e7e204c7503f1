// Walks the chunks of a RIFF or RF64 file, whose recorder may have crashed or outrun its 32-bit lengths.
import { InputError } from '../../src/errors.js';
import type { Content } from '../files/content.js';
import type { Extent } from '../files/extent.js';

/** A KiwiSDR makes 4.2 million in the 4 GB that a WAV file can hold. */
const MAX_CHUNKS = 5_000_000;
const MAX_KEPT_BYTES = 1 << 16;
export const UNKNOWN_LENGTH = 0xffffffff;

const KEPT = new Set(['fmt ', 'auxi', 'ds64']);
const FAMILIAR = new Set([...KEPT, 'data', 'kiwi', 'LIST', 'JUNK', 'fact', 'PEAK', 'bext', 'cue ', 'id3 ', 'ID3 ']);

interface Chunks {
  /** The first `fmt `, `auxi` and `ds64`. */
  readonly kept: ReadonlyMap<string, Buffer>;
  readonly data: readonly Extent[];
  readonly warnings: readonly string[];
}

/** Whether its writer did not know the length, as in a live stream: 0, or a number close to the largest. */
export function hasOpenLength(head: Buffer): boolean {
  const at = head.indexOf('data');
  if (!head.toString('latin1').startsWith('RIFF') || at < 0 || at + 8 > head.length) return false;
  return [0, UNKNOWN_LENGTH, 0x7fffffff, 0x7ffff000].includes(head.readUInt32LE(at + 4));
}

export function walkChunks({ name: path, size = Number.POSITIVE_INFINITY, peek }: Content): Chunks {
  const kept = new Map<string, Buffer>();
  const data: Extent[] = [];
  // Samples can look like a chunk's header. So a data chunk's length is believed only once the chunks after it
  // lead to a familiar one, or to the very end of the file.
  let believed = true;
  let at = 12;
  for (let count = 0; at + 8 <= size; count++) {
    if (count === MAX_CHUNKS) throw new InputError(`${path} has more than ${MAX_CHUNKS} chunks; split it`);
    const header = peek(at, 8);
    const id = header.toString('latin1', 0, 4);
    if (header.length < 8 || !/^[ -~]{4}$/.test(id)) break;
    let bytes = header.readUInt32LE(4);
    believed ||= FAMILIAR.has(id);
    if (id === 'data') {
      const ds64 = kept.get('ds64');
      if (bytes === UNKNOWN_LENGTH) bytes = ds64 && ds64.length >= 16 ? Number(ds64.readBigUInt64LE(8)) : size;
      data.push({ offset: at + 8, bytes });
      believed = false;
    } else if (KEPT.has(id) && !kept.has(id)) {
      kept.set(id, peek(at + 8, Math.min(bytes, MAX_KEPT_BYTES)));
    }
    at += 8 + bytes;
    if (at < size) at += bytes % 2;
  }

  const last = data.at(-1);
  if (!last || at === size || (believed && data.length === 1)) return { kept, data, warnings: [] };
  const end = last.offset + last.bytes;
  if (data.length > 1 && end <= size) {
    // Reading on would take the headers of later chunks for samples.
    return { kept, data, warnings: [`${path} is damaged or cut short after byte ${end}; reading up to there`] };
  }
  data[data.length - 1] = { offset: last.offset, bytes: size - last.offset };
  const warning = `${path}: its stated length is wrong, as after a crash or past 4 GB; reading to the end of the file`;
  return { kept, data, warnings: [warning] };
}
