// The thesis's coded system (Sallam 2013, 3.4): both users' blocks in one turbo codeword, whose interleaver keeps
// their halves apart. Each layer has its user's data bits on I and their parity on Q. The thesis's 6144 coded bits
// leave out the 12 tail bits, which here take three more symbols.

import { BLOCK_BITS, FRAME_CODE } from '../../downlink/frame.js';
import type { Guess, LayerCode } from '../../downlink/layer-code.js';
import { concatenate } from '../../dsp/iq.js';
import { qppInterleaver, spread } from '../../fec/bit-order.js';
import { passesCrc } from '../../fec/crc32.js';
import { type Polynomials, type TurboCode, TurboEncoder } from '../../fec/turbo-code.js';
import { TurboDecoder } from '../../fec/turbo-decoder.js';
import type { Layers } from '../../mac/frame-batch.js';
import { type PerUser, perUser, USERS, type User } from '../../modem/constellation.js';
import { llrsOf, type SoftMetrics } from '../../modem/soft-metrics.js';

const DATA_BITS = 2 * BLOCK_BITS;
const BLOCK_BYTES = BLOCK_BITS / 8;

/** The thesis does not give its channel interleavers; these are two strides that share no factor with the length. */
function layerBits(user: User): number[] {
  const steps = qppInterleaver(BLOCK_BITS, 1, 0).map((step) => step + (user - 1) * BLOCK_BITS);
  const parities = spread(steps, 941).map((step) => step + DATA_BITS * (step % 2 === 0 ? 1 : 2));
  const tail = Array.from({ length: 6 }, (_, k) => 3 * DATA_BITS + 6 * (user - 1) + k);
  return [...[...spread(steps, 587)].flatMap((bit, symbol) => [bit, parities[symbol]]), ...tail];
}

export class ThesisCode implements LayerCode {
  readonly symbols = BLOCK_BITS + 3;
  private readonly encoder: TurboEncoder;
  private readonly decoder: TurboDecoder;

  constructor(polynomials: Polynomials) {
    const half = FRAME_CODE.interleaver;
    const code: TurboCode = {
      polynomials,
      interleaver: Uint16Array.of(...half, ...half.map((bit) => bit + BLOCK_BITS)),
      sent: Uint16Array.from(USERS.flatMap(layerBits)),
    };
    this.encoder = new TurboEncoder(code);
    this.decoder = new TurboDecoder(code, { iterations: 4, extrinsicScaling: 1 });
  }

  encode([first, second]: Layers): Layers {
    if (!first || !second) return [undefined, undefined];
    const bits = this.encoder.encode(Uint8Array.of(...first, ...second));
    return [bits.subarray(0, 2 * this.symbols), bits.subarray(2 * this.symbols)];
  }

  decode(metrics: SoftMetrics, seeds: PerUser<number>): PerUser<Guess> {
    const { bytes } = this.decoder.decode(concatenate(USERS.map((user) => llrsOf(metrics, user))));
    return perUser((user) => {
      const block = bytes.subarray((user - 1) * BLOCK_BYTES, user * BLOCK_BYTES);
      return { bytes: block, accepted: passesCrc(block, seeds[user - 1]) };
    });
  }
}
