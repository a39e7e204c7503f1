import { concatMap, type OperatorFunction } from 'rxjs';
import { FRAME_SYMBOLS } from '../src/downlink/frame.js';
import { demapped } from '../src/downlink/packets.js';
import type { FrameBatch } from '../src/mac/frame-batch.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';

/**
 * Turns each frame of a burst into soft metrics for both users' bits. Bursts of other schemes are passed over.
 * An axis y has three terms, in nats: 2 g y d1 / N, -2 g² d1 d2 / N and 2 g y d2 / N, for gain g and noise variance N.
 * @example softDemapper()
 */
export function softDemapper(): OperatorFunction<ReceivedBurst, FrameBatch<SoftMetrics>> {
  return concatMap((burst) => [demapped(burst, FRAME_SYMBOLS) ?? []].flat());
}
