import { concatMap, type OperatorFunction } from 'rxjs';
import { amplified } from '../src/downlink/packets.js';
import type { Packet } from '../src/waveform/packet.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';

/**
 * Forwards a burst's payload undecided, noise and all, at unit energy. The new header says how much of it is noise,
 * which is what a user needs to weigh this copy against the direct one.
 * At a linear SNR γ it sends √(γ / (1 + γ)) s, plus noise of power 1 / (1 + γ).
 * @example amplifier()
 */
export function amplifier(): OperatorFunction<ReceivedBurst, Packet> {
  return concatMap((burst) => (burst.payload.gains.some((gain) => gain > 0) ? amplified(burst) : []));
}
