// Circular-buffer rate matching, after LTE's (3GPP TS 36.212, 5.1.4.1). A copy of a frame is any number of consecutive
// bits of the buffer, so all copies are parts of one rate-1/3 codeword, and their LLRs add whatever their MCS.
import { TAIL_BITS } from '../../fec/bit-order.js';
import { TurboEncoder } from '../../fec/turbo-code.js';
import { begin, kernels, lend, lendConstant, reserve, takeFloats } from '../../kernels/runtime.js';
import { BLOCK_BITS, FRAME_CODE } from '../frame.js';
import { softPlaces } from '../parity.js';

const BUFFER_BITS = 3 * BLOCK_BITS + TAIL_BITS;
const COLUMNS = 32;
const ROWS = BLOCK_BITS / COLUMNS;

/**
 * Where each redundancy version starts, and which way it goes. 0 and 1 hold the data bits at any code rate, so either
 * decodes alone. 2 and 3 begin with parity, and so add more to an earlier copy.
 */
const VERSIONS = [
  { start: 96, step: 1 },
  { start: 1919, step: -1 },
  { start: 2310, step: 1 },
  { start: 3850, step: 1 },
];
export const REDUNDANCY_VERSIONS = VERSIONS.length;

/** The data bits, the tails, and both parities in turn. Columns are read in bit-reversed order, so any part is spread evenly. */
function circularBuffer(): number[] {
  const reversed = (column: number): number => [0, 1, 2, 3, 4].reduce((sum, k) => 2 * sum + ((column >> k) & 1), 0);
  const times = Array.from({ length: BLOCK_BITS }, (_, n) => reversed(Math.floor(n / ROWS)) + COLUMNS * (n % ROWS));
  const tails = Array.from({ length: TAIL_BITS }, (_, n) => 3 * BLOCK_BITS + n);
  return [
    ...times,
    ...tails,
    ...times.flatMap((time) => [BLOCK_BITS + time, 2 * BLOCK_BITS + ((time + 1) % BLOCK_BITS)]),
  ];
}

const tables: { encoder: TurboEncoder; places: Uint16Array }[] = [];

function tablesFor(version: number): (typeof tables)[number] {
  if (tables[version]) return tables[version];
  const [buffer, { start, step }] = [circularBuffer(), VERSIONS[version]];
  const sent = Uint16Array.from(buffer, (_, n) => buffer[(start + step * n + BUFFER_BITS) % BUFFER_BITS]);
  tables[version] = { encoder: new TurboEncoder({ ...FRAME_CODE, sent }), places: softPlaces(sent) };
  return tables[version];
}

/** The first `count` coded bits of a block in this redundancy version, one to a byte. */
export function rateMatched(block: Uint8Array, version: number, count: number): Uint8Array {
  const once = tablesFor(version).encoder.encode(block);
  if (count <= BUFFER_BITS) return once.subarray(0, count);
  const bits = new Uint8Array(count);
  for (let at = 0; at < count; at += BUFFER_BITS) bits.set(once.subarray(0, count - at), at);
  return bits;
}

/** One copy's LLRs as those of the whole codeword, in the order of BOTH_PARITIES. */
export function rateRecovered(llrs: Float32Array, version: number): Float32Array {
  begin();
  const [output, values, places] = [reserve(4 * BUFFER_BITS), lend(llrs), lendConstant(tablesFor(version).places)];
  kernels.fill(output, BUFFER_BITS, 0);
  for (let at = 0; at < llrs.length; at += BUFFER_BITS)
    kernels.scatter(values + 4 * at, places, Math.min(BUFFER_BITS, llrs.length - at), output);
  return takeFloats(output, BUFFER_BITS);
}
