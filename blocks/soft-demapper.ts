import { concatMap, type OperatorFunction } from 'rxjs';
import { FRAME_SYMBOLS } from '../src/hierarchical/frame.js';
import { demapped } from '../src/hierarchical/packets.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';
import type { Run } from '../src/transport/run.js';
import type { ReceivedBurst } from './burst-synchroniser.js';

/** Turns each frame of a burst into soft metrics for both users' bits. Bursts of other schemes are passed over. */
export function softDemapper(): OperatorFunction<ReceivedBurst, Run<SoftMetrics>> {
  return concatMap((burst) => [demapped(burst, FRAME_SYMBOLS) ?? []].flat());
}
