// Phase I: an active source tells the others its bits. The paper takes that to be free of errors; here each instance is a
// turbo codeword with a CRC, on QPSK.

import { concatenate, type Iq } from '../../dsp/iq.js';
import { qppInterleaver } from '../../fec/bit-order.js';
import { unpackBits } from '../../fec/bits.js';
import { passesCrc } from '../../fec/crc32.js';
import { TurboCodec } from '../../fec/turbo-codec.js';
import { mapHierarchical } from '../../modem/mapper.js';
import { type Observation, partOf } from '../../modem/observation.js';
import { demap, llrsOf } from '../../modem/soft-metrics.js';
import { SOURCE_BITS } from './settings.js';

/** The source's bits, four bytes of zeros and the CRC: the decoder takes multiples of 64. */
const BLOCK_BITS = 576;
const CODEC = new TurboCodec({
  blockBits: BLOCK_BITS,
  polynomials: '15/17',
  interleaver: qppInterleaver(BLOCK_BITS, 65, 96),
});
const QPSK = { ratio: Number.POSITIVE_INFINITY, baseUser: 1 } as const;

export const SHARING_SYMBOLS = CODEC.codedBits / 2;

export function share(instances: readonly Uint8Array[]): Iq {
  return concatenate(
    instances.map((bits) => {
      const padded = new Uint8Array(CODEC.dataBits);
      padded.set(bits);
      const coded = CODEC.encode(padded);
      return mapHierarchical([coded, coded], QPSK);
    }),
  );
}

/** One instance's bits, if they pass their CRC. */
export function sharedBits(heard: Observation | undefined, instance: number): Uint8Array | undefined {
  if (!heard) return undefined;
  const part = partOf(heard, instance * SHARING_SYMBOLS, (instance + 1) * SHARING_SYMBOLS);
  const { bytes, ok } = CODEC.decodeBlock(llrsOf(demap(part, QPSK), QPSK.baseUser), passesCrc, 0);
  return ok ? unpackBits(bytes, SOURCE_BITS) : undefined;
}
