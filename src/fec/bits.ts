/** One bit to a byte, the highest first. */
export function unpackBits(bytes: Uint8Array, count: number = 8 * bytes.length): Uint8Array {
  const bits = new Uint8Array(count);
  for (let n = 0; n < count; n++) bits[n] = (bytes[n >> 3] >> (7 - (n & 7))) & 1;
  return bits;
}

export function packBits(bits: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  for (let n = 0; n < bits.length; n++) bytes[n >> 3] |= bits[n] << (7 - (n & 7));
  return bytes;
}
