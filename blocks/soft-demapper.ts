import { concatMap, type OperatorFunction } from 'rxjs';
import { partOf } from '../src/modem/observation.js';
import { demap, type SoftMetrics } from '../src/modem/soft-metrics.js';
import { fromSource } from '../src/schemes/hierarchical/amplify.js';
import { detailsOf } from '../src/schemes/hierarchical/details.js';
import { FRAME_SYMBOLS } from '../src/schemes/hierarchical/frame.js';
import type { Run } from '../src/schemes/hierarchical/run.js';
import type { ReceivedBurst } from './burst-synchroniser.js';

/** Turns each frame of a burst into soft metrics for both users' bits. Bursts of other schemes are passed over. */
export function softDemapper(): OperatorFunction<ReceivedBurst, Run<SoftMetrics>> {
  return concatMap(({ header, payload }) => {
    const details = detailsOf(header);
    if (!details) return [];
    const { transfer, firstFrame, constellation } = details;
    const heard = fromSource(payload, details);
    const frames = Array.from({ length: header.payloadSymbols / FRAME_SYMBOLS }, (_, k) => ({
      index: firstFrame + k,
      content: demap(partOf(heard, k * FRAME_SYMBOLS, (k + 1) * FRAME_SYMBOLS), constellation),
    }));
    return [{ transfer, frames, heardAs: constellation }];
  });
}
