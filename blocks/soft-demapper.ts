import { concatMap, type OperatorFunction } from 'rxjs';
import { detailsOf } from '../src/hierarchical/details.js';
import { FRAME_SYMBOLS } from '../src/hierarchical/frame.js';
import { metricsOf } from '../src/hierarchical/packets.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';
import type { Run } from '../src/transport/run.js';
import type { ReceivedBurst } from './burst-synchroniser.js';

/** Turns each frame of a burst into soft metrics for both users' bits. Bursts of other schemes are passed over. */
export function softDemapper(): OperatorFunction<ReceivedBurst, Run<SoftMetrics>> {
  return concatMap(({ header, payload }) => {
    const details = detailsOf(header);
    if (!details) return [];
    const { transfer, firstFrame, constellation, secondParity } = details;
    const frames = metricsOf(payload, details, FRAME_SYMBOLS).map((content, k) => ({ index: firstFrame + k, content }));
    return [{ transfer, frames, heardAs: constellation, secondParity }];
  });
}
