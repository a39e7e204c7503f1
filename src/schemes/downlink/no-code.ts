import type { Layers } from '../../downlink/frame-batch.js';
import type { BlockCheck, LayerCode } from '../../downlink/layer-code.js';
import { unpackBits } from '../../fec/bits.js';
import type { DecodedBlock } from '../../fec/codec.js';
import type { PerUser, User } from '../../modem/hierarchy.js';
import { nearestPointBytes, type SoftMetrics } from '../../modem/soft-metrics.js';
import { perUser } from '../common/users.js';
import { BLOCK_BITS } from './outline.js';

/** The blocks as they are, with their CRCs, decided bit by bit. */
export const NO_CODE: LayerCode = {
  symbols: BLOCK_BITS / 2,

  encode([first, second]: Layers): Layers {
    return [first && unpackBits(first), second && unpackBits(second)];
  },

  decode(metrics: SoftMetrics, checks: PerUser<BlockCheck>, users: readonly User[]): PerUser<DecodedBlock | undefined> {
    return perUser((user) => {
      if (!users.includes(user)) return undefined;
      const bytes = nearestPointBytes(metrics, user);
      return { bytes, ok: checks[user - 1](bytes) };
    });
  },
};
