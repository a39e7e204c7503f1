import { BLOCK_BITS } from '../../downlink/frame.js';
import type { Guess, LayerCode } from '../../downlink/layer-code.js';
import { unpackBits } from '../../fec/bits.js';
import { passesCrc } from '../../fec/crc32.js';
import type { Layers } from '../../mac/frame-batch.js';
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
      return { bytes, accepted: passesCrc(bytes, seeds[user - 1]) };
    });
  },
};
