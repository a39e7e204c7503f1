/** A channel code with a CRC. Bits are one to a byte, and an LLR is ln(P(0) / P(1)). */
export interface Codec {
  /** In one block, without the CRC. */
  readonly dataBits: number;
  /** Of one copy in redundancy version 0. */
  readonly codedBits: number;
  /** How many there are. They count from 0, and each sends another part of the codeword. */
  readonly redundancyVersions: number;
  encode(bits: Uint8Array, version?: number): Uint8Array;
  /** One copy's LLRs in the order of the whole codeword, so that copies of any version can be added. */
  depuncture(llrs: Float32Array, version?: number): Float32Array;
  /** From depunctured LLRs, or those of version 0. `ok` says whether the CRC passed. */
  decode(llrs: Float32Array): { bits: Uint8Array; ok: boolean };
}

/** A decoder's best guess at a block of bytes, and whether that passed its CRC. */
export interface DecodedBlock {
  readonly bytes: Uint8Array;
  readonly ok: boolean;
}
