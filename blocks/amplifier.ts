import { concatMap, type OperatorFunction } from 'rxjs';
import type { Packet } from '../src/burst/builder.js';
import { detailsOf } from '../src/hierarchical/details.js';
import { FRAME_SYMBOLS } from '../src/hierarchical/frame.js';
import { amplifiedPacket } from '../src/hierarchical/packets.js';
import { partOf } from '../src/modem/observation.js';
import type { ReceivedBurst } from './burst-synchroniser.js';

/**
 * Forwards a burst's payload undecided, noise and all, at unit energy. The new header says how much of it is noise,
 * which is what a user needs to weigh this copy against the direct one.
 */
export function amplifier(): OperatorFunction<ReceivedBurst, Packet> {
  return concatMap(({ header, payload }) => {
    const details = detailsOf(header);
    // A capture that ends inside a burst leaves the rest without gain, and there is nothing in that to send on.
    const frames = Math.round((payload.gains.findLastIndex((gain) => gain > 0) + 1) / FRAME_SYMBOLS);
    if (!details || frames === 0) return [];
    return [amplifiedPacket(partOf(payload, 0, frames * FRAME_SYMBOLS), details)];
  });
}
