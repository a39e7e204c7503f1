// Phase I: an active source tells the others its bits. The paper takes that to be free of errors; here each instance is a
// turbo codeword with a CRC, on QPSK.
import { concatenate, type Iq } from '../../dsp/iq.js';
import { halfRate, qppInterleaver } from '../../fec/bit-order.js';
import { packBits, unpackBits } from '../../fec/bits.js';
import { CRC_BYTES, passesCrc, withCrc } from '../../fec/crc32.js';
import { type TurboCode, TurboEncoder } from '../../fec/turbo-code.js';
import { TurboDecoder } from '../../fec/turbo-decoder.js';
import { QPSK } from '../../modem/constellation.js';
import { mapQpsk } from '../../modem/mapper.js';
import { type Observation, partOf } from '../../modem/observation.js';
import { demap, llrsOf } from '../../modem/soft-metrics.js';
import { SOURCE_BITS } from './settings.js';

/** The source's bits, four bytes of zeros and the CRC: the decoder takes multiples of 64. */
const BLOCK_BITS = 576;
const CODE: TurboCode = {
  polynomials: '15/17',
  interleaver: qppInterleaver(BLOCK_BITS, 65, 96),
  sent: halfRate(BLOCK_BITS),
};
const encoder = new TurboEncoder(CODE);
const decoder = new TurboDecoder(CODE, { iterations: 8, extrinsicScaling: 0.75 });

export const SHARING_SYMBOLS = CODE.sent.length / 2;

export function share(instances: readonly Uint8Array[]): Iq {
  return concatenate(
    instances.map((bits) => {
      const bytes = new Uint8Array(BLOCK_BITS / 8 - CRC_BYTES);
      bytes.set(packBits(bits));
      return mapQpsk(encoder.encode(withCrc(bytes)));
    }),
  );
}

/** One instance's bits, if they pass their CRC. */
export function sharedBits(heard: Observation | undefined, instance: number): Uint8Array | undefined {
  if (!heard) return undefined;
  const part = partOf(heard, instance * SHARING_SYMBOLS, (instance + 1) * SHARING_SYMBOLS);
  const { bytes, accepted } = decoder.decode(llrsOf(demap(part, QPSK), QPSK.baseUser), passesCrc);
  return accepted ? unpackBits(bytes, SOURCE_BITS) : undefined;
}
