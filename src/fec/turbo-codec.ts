import { asFloats } from '../dsp/iq.js';
import { InputError, requireChoice, requireInteger, requireRange } from '../errors.js';
import { begin, kernels, lend, lendConstant, reserve, takeFloats } from '../kernels/runtime.js';
import { requireKeys } from '../keys.js';
import { halfRate, qppInterleaver, TAIL_BITS, unpunctured, withOtherParity } from './bit-order.js';
import { packBits, requireBits, unpackBits } from './bits.js';
import type { Codec, DecodedBlock } from './codec.js';
import { CRC_BYTES, passesCrc, withCrc } from './crc32.js';
import type { Polynomials, TurboCode } from './turbo-code.js';
import { POLYNOMIALS, TurboEncoder } from './turbo-code.js';
import type { DecoderSettings } from './turbo-decoder.js';
import { TurboDecoder } from './turbo-decoder.js';

/** f1 and f2 of the interleavers, by block length (3GPP TS 36.212, table 5.1.3-3). */
const INTERLEAVERS: Readonly<Record<number, readonly [number, number]>> = {
  256: [15, 32],
  512: [31, 64],
  1024: [31, 64],
  1536: [71, 48],
  2048: [31, 64],
  3072: [47, 96],
  4096: [31, 64],
  6144: [263, 480],
};

export interface TurboSettings {
  /** With the CRC: 256, 512, 1024, 1536 (the default), 2048, 3072, 4096 or 6144. With `interleaver`, any multiple of 64. */
  readonly blockBits?: number;
  readonly rate?: '1/2' | '1/3';
  /** The most that are run; 8 by default. */
  readonly iterations?: number;
  /** Feedback and feedforward, in octal. LTE's '13/15' by default. */
  readonly polynomials?: Polynomials;
  /** In place of LTE's: the second encoder's bit n is data bit `interleaver[n]`. It must be contention-free for 8 windows. */
  readonly interleaver?: ArrayLike<number>;
  /**
   * In place of `rate`: for each redundancy version, the bits that it sends. The codeword is the data bits, the first
   * encoder's parity, the second's, and 12 tail bits.
   */
  readonly puncturing?: readonly ArrayLike<number>[];
  /** The factor on extrinsic LLRs; 0.75 by default. */
  readonly extrinsicScaling?: number;
}

const KEYS = ['blockBits', 'rate', 'iterations', 'polynomials', 'interleaver', 'puncturing', 'extrinsicScaling'];
const MAX_BLOCK_BITS = 16_384;
const MAX_PATTERN_BITS = 65_535;

function placesBelow(name: string, places: ArrayLike<number>, count: number): Uint16Array {
  requireInteger(`the length of ${name}`, places?.length, 1, MAX_PATTERN_BITS);
  return Uint16Array.from(places, (place) => requireInteger(`each entry of ${name}`, place, 0, count - 1));
}

function interleaverOf({ blockBits = 1536, interleaver }: TurboSettings): Uint16Array {
  if (!interleaver) {
    const [f1, f2] = INTERLEAVERS[requireChoice('blockBits', blockBits, Object.keys(INTERLEAVERS).map(Number))];
    return qppInterleaver(blockBits, f1, f2);
  }
  if (requireInteger('blockBits', blockBits, 64, MAX_BLOCK_BITS) % 64 !== 0)
    throw new InputError(`blockBits must be a multiple of 64, not ${blockBits}`);
  const places = placesBelow('the interleaver', interleaver, blockBits);
  if (places.length !== blockBits || new Set(places).size !== blockBits)
    throw new InputError(`the interleaver must name each of the ${blockBits} bits once; set blockBits to its length`);
  return places;
}

function patternsOf({ blockBits = 1536, rate = '1/2', puncturing }: TurboSettings): Uint16Array[] {
  if (puncturing) {
    requireInteger('the count of redundancy versions', puncturing.length, 1, 16);
    return puncturing.map((pattern) => placesBelow('a puncturing pattern', pattern, 3 * blockBits + TAIL_BITS));
  }
  const first =
    requireChoice('the rate', rate, ['1/2', '1/3']) === '1/2' ? halfRate(blockBits) : unpunctured(blockBits);
  return [first, withOtherParity(first, blockBits)];
}

/**
 * An 8-state turbo code with a CRC-32 and max-log-MAP decoding, by default LTE's. Bits are one to a byte, and an LLR is
 * ln(P(0) / P(1)). At rate 1/2, redundancy versions 0 and 1 have the same data bits and different parity, so together
 * they are rate 1/3.
 */
export class TurboCodec implements Codec {
  readonly dataBits: number;
  readonly codedBits: number;
  readonly redundancyVersions: number;
  /** By redundancy version. The last is the whole codeword. */
  private readonly codes: readonly TurboCode[];
  private readonly decoding: DecoderSettings;
  private readonly encoders: TurboEncoder[] = [];
  private readonly decoders: TurboDecoder[] = [];

  constructor(settings: TurboSettings = {}) {
    requireKeys('TurboCodec', settings, KEYS);
    const { iterations = 8, polynomials = '13/15', extrinsicScaling = 0.75 } = settings;
    requireChoice('the polynomials', polynomials, Object.keys(POLYNOMIALS));
    const interleaver = interleaverOf(settings);
    const patterns = patternsOf(settings);
    this.codes = [...patterns, unpunctured(interleaver.length)].map((sent) => ({ polynomials, interleaver, sent }));
    this.decoding = {
      iterations: requireInteger('iterations', iterations, 1, 100),
      extrinsicScaling: requireRange('extrinsicScaling', extrinsicScaling, 0, 1),
    };
    this.dataBits = interleaver.length - 8 * CRC_BYTES;
    this.codedBits = patterns[0].length;
    this.redundancyVersions = patterns.length;
  }

  encode(bits: Uint8Array, version: number = 0): Uint8Array {
    requireInteger('the count of data bits', bits.length, this.dataBits, this.dataBits);
    return this.encodeBlock(withCrc(packBits(requireBits(bits))), version);
  }

  /** One copy's LLRs in the order of the whole codeword, so that copies of any version can be added. Padding is dropped. */
  depuncture(llrs: Float32Array, version: number = 0): Float32Array {
    const { length } = this.patternOf(version);
    requireInteger('the count of LLRs', llrs.length, length, length + 7);
    return this.rateRecover(asFloats(llrs).subarray(0, length), version);
  }

  /** From depunctured LLRs, or those of version 0. `ok` says whether the CRC passed. */
  decode(llrs: Float32Array): { bits: Uint8Array; ok: boolean } {
    const whole = llrs.length === this.wholeBits ? asFloats(llrs) : this.depuncture(llrs);
    for (let at = 0; at < whole.length; at++) if (Number.isNaN(whole[at])) throw new RangeError(`LLR ${at} is NaN`);
    const { bytes, ok } = this.decodeBlock(whole, passesCrc);
    return { bits: unpackBits(bytes, this.dataBits), ok };
  }

  /**
   * As `encode`, for bytes that have a CRC already, such as a frame's. With `count`, the version's bits are cut or
   * repeated to that many, which is rate matching.
   */
  encodeBlock(block: Uint8Array, version: number = 0, count?: number): Uint8Array {
    const { length } = this.patternOf(version);
    const blockBytes = this.dataBits / 8 + CRC_BYTES;
    requireInteger('the count of bytes', block.length, blockBytes, blockBytes);
    this.encoders[version] ??= new TurboEncoder(this.codes[version]);
    const once = this.encoders[version].encode(block);
    if (count === undefined) return once;
    if (count <= length) return once.subarray(0, count);
    const bits = new Uint8Array(count);
    for (let at = 0; at < count; at += length) bits.set(once.subarray(0, count - at), at);
    return bits;
  }

  /** As `depuncture`, for any count of LLRs. It undoes rate matching. */
  rateRecover(llrs: Float32Array, version: number = 0): Float32Array {
    const pattern = this.patternOf(version);
    begin();
    const output = reserve(4 * this.wholeBits);
    const values = lend(llrs);
    const places = lendConstant(pattern);
    kernels.fill(output, this.wholeBits, 0);
    for (let at = 0; at < llrs.length; at += pattern.length)
      kernels.scatter(values + 4 * at, places, Math.min(pattern.length, llrs.length - at), output);
    return takeFloats(output, this.wholeBits);
  }

  /**
   * Gives all of a block's bytes, which are `ok` only if they pass `check`. Decoding stops at the first iteration that does. `check` must not keep
   * them or call the toolbox's signal processing. The LLRs are depunctured, or else those of one copy in `version`.
   */
  decodeBlock(llrs: Float32Array, check?: (bytes: Uint8Array) => boolean, version?: number): DecodedBlock {
    if (version !== undefined) this.patternOf(version);
    const place = version ?? this.redundancyVersions;
    this.decoders[place] ??= new TurboDecoder(this.codes[place], this.decoding);
    const { bytes, accepted } = this.decoders[place].decode(llrs, check);
    return { bytes, ok: accepted };
  }

  private get wholeBits(): number {
    return this.codes[this.redundancyVersions].sent.length;
  }

  private patternOf(version: number): Uint16Array {
    return this.codes[requireInteger('the redundancy version', version, 0, this.redundancyVersions - 1)].sent;
  }
}
