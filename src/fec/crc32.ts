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
  const sealed = new Uint8Array(bytes.length + CRC_BYTES);
  sealed.set(bytes);
  const crc = crc32(bytes, previous);
  for (let k = 0; k < CRC_BYTES; k++) sealed[bytes.length + k] = crc >>> (24 - 8 * k);
  return sealed;
}

/** Checks what `withCrc` made. */
export function passesCrc(sealed: Uint8Array, previous: number = 0): boolean {
  const end = sealed.length - CRC_BYTES;
  const stated = (sealed[end] << 24) | (sealed[end + 1] << 16) | (sealed[end + 2] << 8) | sealed[end + 3];
  return stated >>> 0 === crc32(sealed.subarray(0, end), previous);
}
