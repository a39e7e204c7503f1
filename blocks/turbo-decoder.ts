import { map, type OperatorFunction } from 'rxjs';
import { decoded } from '../src/downlink/frame-receiver.js';
import { acceptedOf } from '../src/downlink/layer-code.js';
import { LayeredTurboCode } from '../src/downlink/layered-turbo-code.js';
import { requireChoice } from '../src/errors.js';
import type { Layers } from '../src/mac/frame-batch.js';
import { type FrameBatch, mapFrames } from '../src/mac/frame-batch.js';
import { USERS, type User } from '../src/modem/hierarchy.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';

/**
 * Decodes these users' layers of each frame, and gives the blocks that pass their CRC: max-log-MAP, up to 8 iterations.
 * If a layer fails and the other decodes, that one is cancelled (SIC) and the first is tried again.
 * Extrinsic LLRs are scaled by 0.75.
 * @example turboDecoder([2])
 */
export function turboDecoder(
  users: readonly User[] = USERS,
): OperatorFunction<FrameBatch<SoftMetrics>, FrameBatch<Layers>> {
  for (const user of users) requireChoice('the user', user, USERS);
  const code = new LayeredTurboCode();
  return map((run) => ({ ...run, frames: mapFrames(decoded(run, code, users), acceptedOf).frames }));
}
