// SatDump's .ziq: ZIQ_, u8 compressed, u8 bits, u64 rate, u64 length of an annotation; the annotation; the samples.
import { InputError } from '../../src/errors.js';
import type { Seekable } from '../files/content.js';
import { parseDatatype } from './datatypes.js';
import { type Layout, statedTuning } from './description.js';
import { numbersInName } from './names.js';

const HEADER_BYTES = 22;
const DATATYPES: Readonly<Record<number, string>> = { 8: 'ci8', 16: 'ci16_le', 32: 'cf32_le' };

export function describeZiq(content: Seekable, path: string): Layout {
  const { name, size } = content;
  const header = Buffer.concat([content.peek(0, HEADER_BYTES)], HEADER_BYTES);
  const [format, rate] = [DATATYPES[header[5]], Number(header.readBigUInt64LE(6))];
  const offset = HEADER_BYTES + Number(header.readBigUInt64LE(14));
  if (!format || offset > size)
    throw new InputError(`${name} is a SatDump ZIQ file with a damaged header; copy it again`);
  if (header[4] !== 0) {
    throw new InputError(
      `${name} is a SatDump ZIQ file, compressed with zstd; unpack it with tail -c +${offset + 1} FILE | zstd -d, ` +
        `and read that with --datatype ${format} --sample-rate ${rate}`,
    );
  }
  return {
    container: 'ZIQ',
    data: content,
    extents: [{ offset, bytes: size - offset }],
    datatype: parseDatatype(format),
    ...statedTuning(name, rate, numbersInName(path).frequency),
  };
}
