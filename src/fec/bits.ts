import { begin, kernels, put, reserve, takeBytes } from '../kernels/runtime.js';

/** One bit to a byte, the highest first. */
export function unpackBits(bytes: Uint8Array, count: number = 8 * bytes.length): Uint8Array {
  begin();
  const output = reserve(8 * bytes.length);
  kernels.unpack(put(bytes), bytes.length, output);
  return takeBytes(output, count);
}

export function packBits(bits: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  for (let n = 0; n < bits.length; n++) bytes[n >> 3] |= bits[n] << (7 - (n & 7));
  return bytes;
}
