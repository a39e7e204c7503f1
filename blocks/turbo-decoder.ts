import { map, type OperatorFunction } from 'rxjs';
import { BatchDecoder } from '../src/downlink/batch-decoder.js';
import type { FrameBatch, Layers } from '../src/downlink/frame-batch.js';
import type { SoftBuffer } from '../src/downlink/soft-buffer.js';
import { requireChoice } from '../src/errors.js';
import { USERS, type User } from '../src/modem/hierarchy.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';

/**
 * Decodes these users' layers of each frame, and gives the blocks that pass their CRC: max-log-MAP, up to 8 iterations.
 * If a layer fails and the other decodes, that one is cancelled (SIC) and the first is tried again.
 * After multipath, a refinement layer that still fails gets decision feedback. `memory` is the combiner's.
 * Extrinsic LLRs are scaled by 0.75.
 * @example turboDecoder([2])
 */
export function turboDecoder(
  users: readonly User[] = USERS,
  memory?: SoftBuffer,
): OperatorFunction<FrameBatch<SoftMetrics>, FrameBatch<Layers>> {
  for (const user of users) requireChoice('the user', user, USERS);
  const decoder = new BatchDecoder(users, memory);
  return map((batch) => decoder.decode(batch));
}
