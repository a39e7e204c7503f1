// SDRangel's .sdriq: u32 rate, u64 frequency, u64 time, u32 bits, u32 zero, CRC-32 of those; then the samples.
import { InputError } from '../../src/errors.js';
import type { Seekable } from '../files/content.js';
import { CI32_HOLDING_24, parseDatatype } from './datatypes.js';
import { type Layout, statedTuning } from './description.js';
import { hasSdriqCrc } from './signatures.js';

const HEADER_BYTES = 32;

export function describeSdriq(data: Seekable): Layout {
  const { name: path, size } = data;
  const header = data.peek(0, HEADER_BYTES);
  if (header.length < HEADER_BYTES) {
    throw new InputError(`${path} ends within its ${HEADER_BYTES}-byte header, so it holds no samples; copy it again`);
  }
  const place = { container: 'sdriq', data, extents: [{ offset: HEADER_BYTES, bytes: size - HEADER_BYTES }] };
  const bits = header.readUInt32LE(20);
  const intact = hasSdriqCrc(header);
  const tuning = statedTuning(path, header.readUInt32LE(0), Number(header.readBigUInt64LE(4)));
  if (bits !== 16 && bits !== 24) {
    return {
      ...place,
      ...(intact ? tuning : statedTuning(path, undefined, undefined)),
      obstacle: `${path}: its header gives ${bits} bits a sample, not 16 or 24, so it is damaged or of an older kind`,
    };
  }
  return {
    ...place,
    ...tuning,
    datatype: bits === 16 ? parseDatatype('ci16_le') : CI32_HOLDING_24,
    warnings: intact
      ? []
      : [`${path}: its header fails its CRC; if it reads wrongly, pass --sample-rate and --frequency`],
  };
}
