// The thesis's coded system (Sallam 2013, 3.4): both users' blocks in one turbo codeword, whose interleaver keeps
// their halves apart. Each layer has its user's data bits on I and their parity on Q. The thesis's 6144 coded bits
// leave out the 12 tail bits, which here take three more symbols.

import type { Layers } from '../../downlink/frame-batch.js';
import type { BlockCheck, LayerCode } from '../../downlink/layer-code.js';
import { concatenate } from '../../dsp/iq.js';
import { qppInterleaver } from '../../fec/bit-order.js';
import type { DecodedBlock } from '../../fec/codec.js';
import type { TurboSettings } from '../../fec/turbo-codec.js';
import { TurboCodec } from '../../fec/turbo-codec.js';
import type { PerUser, User } from '../../modem/hierarchy.js';
import { llrsOf, type SoftMetrics } from '../../modem/soft-metrics.js';
import { perUser, USERS } from '../common/users.js';
import { BLOCK_BITS } from './outline.js';

const DATA_BITS = 2 * BLOCK_BITS;
const BLOCK_BYTES = BLOCK_BITS / 8;

/** The thesis does not give its channel interleavers; these are two strides that share no factor with the length. */
function layerBits(user: User): number[] {
  const stepAt = (symbol: number, stride: number): number => ((symbol * stride) % BLOCK_BITS) + (user - 1) * BLOCK_BITS;
  const parityOf = (step: number): number => step + DATA_BITS * (step % 2 === 0 ? 1 : 2);
  const symbols = Array.from({ length: BLOCK_BITS }, (_, n) => [stepAt(n, 587), parityOf(stepAt(n, 941))]);
  const tail = Array.from({ length: 6 }, (_, k) => 3 * DATA_BITS + 6 * (user - 1) + k);
  return [...symbols.flat(), ...tail];
}

export class ThesisCode implements LayerCode {
  readonly symbols = BLOCK_BITS + 3;
  private readonly codec: TurboCodec;

  constructor(polynomials: TurboSettings['polynomials']) {
    const half = qppInterleaver(BLOCK_BITS, 71, 48);
    this.codec = new TurboCodec({
      blockBits: DATA_BITS,
      polynomials,
      interleaver: [...half, ...half.map((bit) => bit + BLOCK_BITS)],
      puncturing: [USERS.flatMap(layerBits)],
      iterations: 4,
      extrinsicScaling: 1,
    });
  }

  encode([first, second]: Layers): Layers {
    if (!first || !second) return [undefined, undefined];
    const bits = this.codec.encodeBlock(Uint8Array.of(...first, ...second));
    return [bits.subarray(0, 2 * this.symbols), bits.subarray(2 * this.symbols)];
  }

  decode(metrics: SoftMetrics, checks: PerUser<BlockCheck>): PerUser<DecodedBlock> {
    const llrs = concatenate(USERS.map((user) => llrsOf(metrics, user)));
    const { bytes } = this.codec.decodeBlock(llrs, undefined, 0);
    return perUser((user) => {
      const block = bytes.subarray((user - 1) * BLOCK_BYTES, user * BLOCK_BYTES);
      return { bytes: block, ok: checks[user - 1](block) };
    });
  }
}
