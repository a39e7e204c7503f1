import { map, type OperatorFunction } from 'rxjs';
import { requireChoice } from '../src/errors.js';
import { TurboDecoder } from '../src/fec/turbo-decoder.js';
import { type PerUser, perUser, USERS, type User } from '../src/modem/constellation.js';
import { bitLikelihoods, type SoftMetrics } from '../src/modem/soft-metrics.js';
import { blockSeed, FRAME_CODE, FRAME_DECODING, isSealed } from '../src/schemes/hierarchical/frame.js';
import { mapFrames, type Run } from '../src/schemes/hierarchical/run.js';

/** Each user's block, where it was asked for and passed its CRC. */
export type Decoded = PerUser<Uint8Array | undefined>;

/** Decodes these users' layers of each frame: max-log-MAP, up to 8 iterations, stopping on the CRC. */
export function turboDecoder(users: readonly User[] = USERS): OperatorFunction<Run<SoftMetrics>, Run<Decoded>> {
  for (const user of users) requireChoice('the user', user, USERS);
  const decoder = new TurboDecoder(FRAME_CODE, FRAME_DECODING);
  return map((run) =>
    mapFrames(run, (metrics, index) =>
      perUser((user) => {
        if (!users.includes(user)) return undefined;
        const seed = blockSeed(run.transfer.id, user, index);
        const { bytes, accepted } = decoder.decode(bitLikelihoods(metrics, user), (block) => isSealed(block, seed));
        return accepted ? bytes : undefined;
      }),
    ),
  );
}
