import { requireChoice, requireInteger } from '../errors.js';
import { requireKeys } from '../keys.js';
import { halfRate, qppInterleaver, unpunctured } from './bit-order.js';
import { packBits, requireBits, unpackBits } from './bits.js';
import { CRC_BYTES, passesCrc, withCrc } from './crc32.js';
import { TurboEncoder } from './turbo-code.js';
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
  /** With the CRC: 256, 512, 1024, 1536 (the default), 2048, 3072, 4096 or 6144. */
  readonly blockBits?: number;
  readonly rate?: '1/2' | '1/3';
  /** The most that are run; 8 by default. */
  readonly iterations?: number;
}

/**
 * LTE's 8-state turbo code with a CRC-32 and max-log-MAP decoding. Bits are one to a byte, and an LLR is ln(P(0) / P(1)).
 * At rate 1/2, redundancy versions 0 and 1 have the same data bits and different parity, so together they are rate 1/3.
 */
export class TurboCodec {
  readonly dataBits: number;
  readonly codedBits: number;
  private readonly versions: readonly Uint16Array[];
  private readonly encoders: readonly TurboEncoder[];
  private readonly decoder: TurboDecoder;
  private readonly motherBits: number;

  constructor(settings: TurboSettings = {}) {
    const { blockBits = 1536, rate = '1/2', iterations = 8 } = settings;
    requireKeys('TurboCodec', settings, ['blockBits', 'rate', 'iterations']);
    const [f1, f2] = INTERLEAVERS[requireChoice('blockBits', blockBits, Object.keys(INTERLEAVERS).map(Number))];
    const code = {
      polynomials: '13/15',
      interleaver: qppInterleaver(blockBits, f1, f2),
      sent: unpunctured(blockBits),
    } as const;
    const otherParity = (bit: number): number =>
      bit < blockBits || bit >= 3 * blockBits ? bit : bit + (bit < 2 * blockBits ? blockBits : -blockBits);
    const first = requireChoice('the rate', rate, ['1/2', '1/3']) === '1/2' ? halfRate(blockBits) : code.sent;
    this.versions = [first, first.map(otherParity)];
    this.encoders = this.versions.map((sent) => new TurboEncoder({ ...code, sent }));
    this.decoder = new TurboDecoder(code, {
      iterations: requireInteger('iterations', iterations, 1, 100),
      extrinsicScaling: 0.75,
    });
    [this.dataBits, this.codedBits, this.motherBits] = [blockBits - 8 * CRC_BYTES, first.length, code.sent.length];
  }

  encode(bits: Uint8Array, version: number = 0): Uint8Array {
    requireInteger('the count of data bits', bits.length, this.dataBits, this.dataBits);
    return this.encoders[requireInteger('the redundancy version', version, 0, 1)].encode(
      withCrc(packBits(requireBits(bits))),
    );
  }

  /** One copy's LLRs in the order of the whole codeword, so that copies of any version can be added. Padding is dropped. */
  depuncture(llrs: Float32Array, version: number = 0): Float32Array {
    requireInteger('the count of LLRs', llrs.length, this.codedBits, this.codedBits + 7);
    const whole = new Float32Array(this.motherBits);
    const places = this.versions[requireInteger('the redundancy version', version, 0, 1)];
    for (let at = 0; at < places.length; at++) whole[places[at]] = llrs[at];
    return whole;
  }

  /** From depunctured LLRs, or those of version 0. `ok` says whether the CRC passed. */
  decode(llrs: Float32Array): { bits: Uint8Array; ok: boolean } {
    const whole = llrs.length === this.motherBits ? llrs : this.depuncture(llrs);
    for (let at = 0; at < whole.length; at++) if (Number.isNaN(whole[at])) throw new RangeError(`LLR ${at} is NaN`);
    const { bytes, accepted } = this.decoder.decode(whole, passesCrc);
    return { bits: unpackBits(bytes, this.dataBits), ok: accepted };
  }
}
