import { concatMap, type OperatorFunction } from 'rxjs';
import { demapped, demappedLayers } from '../src/downlink/demapping.js';
import type { FrameBatch } from '../src/downlink/frame-batch.js';
import { requireChoice } from '../src/errors.js';
import type { User } from '../src/modem/hierarchy.js';
import { USERS } from '../src/modem/hierarchy.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';

/**
 * Turns each frame of a burst into soft metrics for both users' bits. Bursts of other schemes are passed over.
 * In format versions 2 and 3 each user's frames go by themselves. Those give the LLRs of `users`. By default
 * that is both users in version 3, and neither in version 2.
 * An axis y has three terms, in nats: 2 g y d1 / N, -2 g² d1 d2 / N and 2 g y d2 / N, for gain g and noise variance N.
 * @example softDemapper()
 */
export function softDemapper(users?: readonly User[]): OperatorFunction<ReceivedBurst, FrameBatch<SoftMetrics>> {
  for (const user of users ?? []) requireChoice('the user', user, USERS);
  return concatMap((burst) =>
    [demapped(burst) ?? demappedLayers(burst, users ?? (burst.header.version ? USERS : []))].flat(),
  );
}
