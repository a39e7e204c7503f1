import type { Iq } from '../dsp/iq.js';
import { asFloats } from '../dsp/iq.js';
import { requireChoice, requireInteger } from '../errors.js';
import { CRC_BYTES, passesCrc, withCrc } from '../fec/crc32.js';
import { circularBufferCodec } from '../fec/frame-codecs.js';
import { THRESHOLDS_DB } from './link-model.js';
import { BLOCK_BITS, MCS_TABLE, type Mcs } from './mcs.js';
import { MODULATIONS, Modulation } from './modulation.js';

const DATA_BYTES = BLOCK_BITS / 8 - CRC_BYTES;

/** The CRC is affine, so two blocks' XOR passes it only once this is added. */
const OF_ZEROS = withCrc(new Uint8Array(DATA_BYTES));

/** Frames of 188 bytes with a CRC-32, turbo-coded at one of the MCSs that `--mcs` names. */
export class McsCodec {
  readonly modulation: Modulation;
  /** Of one frame. */
  readonly symbols: number;
  /** The Es/N0 at which about 1% of frames are lost. */
  readonly neededSnrDb: number;

  constructor(readonly name: string) {
    const names = [...MCS_TABLE.keys()];
    const { axisBits, symbols } = MCS_TABLE.get(requireChoice('the MCS', name, names)) as Mcs;
    this.modulation = new Modulation(MODULATIONS[axisBits]);
    this.symbols = symbols;
    this.neededSnrDb = THRESHOLDS_DB.flat()[names.indexOf(name)];
  }

  /** The bits that its symbols carry, one to a byte. */
  codedBits(bytes: Uint8Array): Uint8Array {
    requireInteger('the count of bytes', bytes.length, DATA_BYTES, DATA_BYTES);
    return circularBufferCodec().encodeBlock(withCrc(bytes), 0, this.symbols * this.modulation.bitsPerSymbol);
  }

  encode(bytes: Uint8Array): Iq {
    return this.modulation.modulate(this.codedBits(bytes));
  }

  /** From the LLRs of those bits. With `ofXor` they are of two frames' coded bits XORed, and it gives the frames' XOR. */
  decode(llrs: Float32Array, ofXor: boolean = false): { bytes: Uint8Array; ok: boolean } {
    const codec = circularBufferCodec();
    const passes = (block: Uint8Array): boolean =>
      passesCrc(ofXor ? block.map((byte, at) => byte ^ OF_ZEROS[at]) : block);
    const { bytes, ok } = codec.decodeBlock(codec.rateRecover(asFloats(llrs)), passes);
    return { bytes: bytes.slice(0, DATA_BYTES), ok };
  }
}
