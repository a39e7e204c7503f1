import { unpackBits } from '../../fec/bits.js';
import { BLOCK_BITS, isSealed } from '../../hierarchical/frame.js';
import type { Guess, LayerCode, Layers } from '../../hierarchical/layer-code.js';
import { type PerUser, perUser, type User } from '../../modem/constellation.js';
import { nearestPointBytes, type SoftMetrics } from '../../modem/soft-metrics.js';

/** The blocks as they are, with their CRCs, decided bit by bit. */
export const NO_CODE: LayerCode = {
  symbols: BLOCK_BITS / 2,

  encode([first, second]: Layers): Layers {
    return [first && unpackBits(first), second && unpackBits(second)];
  },

  decode(metrics: SoftMetrics, seeds: PerUser<number>, users: readonly User[]): PerUser<Guess | undefined> {
    return perUser((user) => {
      if (!users.includes(user)) return undefined;
      const bytes = nearestPointBytes(metrics, user);
      return { bytes, accepted: isSealed(bytes, seeds[user - 1]) };
    });
  },
};
