const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

/** The CRC-32 of zlib and Ethernet. Pass an earlier result as `previous` to continue it. */
export function crc32(bytes: Uint8Array, previous: number = 0): number {
  let remainder = ~previous;
  for (let at = 0; at < bytes.length; at++) remainder = TABLE[(remainder ^ bytes[at]) & 0xff] ^ (remainder >>> 8);
  return ~remainder >>> 0;
}

export const CRC_BYTES = 4;

/** `bytes` followed by their CRC, high byte first. */
export function withCrc(bytes: Uint8Array, previous: number = 0): Uint8Array {
  const block = new Uint8Array(bytes.length + CRC_BYTES);
  block.set(bytes);
  const crc = crc32(bytes, previous);
  for (let k = 0; k < CRC_BYTES; k++) block[bytes.length + k] = crc >>> (24 - 8 * k);
  return block;
}

/** Checks what `withCrc` made. */
export function passesCrc(block: Uint8Array, previous: number = 0): boolean {
  const end = block.length - CRC_BYTES;
  const stated = (block[end] << 24) | (block[end + 1] << 16) | (block[end + 2] << 8) | block[end + 3];
  return stated >>> 0 === crc32(block.subarray(0, end), previous);
}
