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
  new DataView(sealed.buffer).setUint32(bytes.length, crc32(bytes, previous));
  return sealed;
}

export function passesCrc(sealed: Uint8Array, previous: number = 0): boolean {
  const end = sealed.length - CRC_BYTES;
  return new DataView(sealed.buffer, sealed.byteOffset).getUint32(end) === crc32(sealed.subarray(0, end), previous);
}
