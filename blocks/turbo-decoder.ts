import { map, type OperatorFunction } from 'rxjs';
import { requireChoice } from '../src/errors.js';
import { AirCode } from '../src/hierarchical/air-code.js';
import { decoded } from '../src/hierarchical/frame-receiver.js';
import { acceptedOf } from '../src/hierarchical/layer-code.js';
import { USERS, type User } from '../src/modem/constellation.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';
import type { Layers } from '../src/transport/run.js';
import { mapFrames, type Run } from '../src/transport/run.js';

/**
 * Decodes these users' layers of each frame, and gives the blocks that pass their CRC: max-log-MAP, up to 8 iterations.
 * If a layer fails and the other decodes, that one is cancelled (SIC) and the first is tried again.
 * Extrinsic LLRs are scaled by 0.75.
 * @example turboDecoder([2])
 */
export function turboDecoder(users: readonly User[] = USERS): OperatorFunction<Run<SoftMetrics>, Run<Layers>> {
  for (const user of users) requireChoice('the user', user, USERS);
  const code = new AirCode();
  return map((run) => ({ ...run, frames: mapFrames(decoded(run, code, users), acceptedOf).frames }));
}
