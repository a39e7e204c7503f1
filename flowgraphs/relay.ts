import { map, type OperatorFunction, pipe } from 'rxjs';
import { amplifier } from '../blocks/amplifier.js';
import { burstBuilder } from '../blocks/burst-builder.js';
import type { ReceivedBurst } from '../blocks/burst-synchroniser.js';
import { hierarchicalMapper } from '../blocks/hierarchical-mapper.js';
import { pulseShaper } from '../blocks/pulse-shaper.js';
import { turboEncoder } from '../blocks/turbo-encoder.js';
import type { Packet } from '../src/burst/builder.js';
import type { Link } from '../src/burst/link.js';
import type { Iq } from '../src/dsp/iq.js';
import { InputError, requireChoice } from '../src/errors.js';
import { worthForwarding } from '../src/hierarchical/packets.js';
import { USERS, type User } from '../src/modem/constellation.js';
import { burstReceiver, frameDecoder } from './receiver.js';

export interface ForwardingSettings {
  /** Decode-and-forward or amplify-and-forward. */
  readonly mode: 'df' | 'af';
  /** For `df`: the ratio d1/d2 and the base user to send with, if not those that were heard. */
  readonly ratio?: number;
  readonly baseUser?: User;
  /** For `df`: stay silent on a frame of which only one layer decoded, instead of sending that layer as QPSK. */
  readonly wholeFrames?: boolean;
  /** For `df`: repeat the parity bits that were heard, instead of sending the other half. */
  readonly sameParity?: boolean;
}

export type RelaySettings = Partial<Link> & ForwardingSettings;

/** Bursts heard in, packets to send out. Once a decoding relay has sent both layers of a frame, it never sends it again. */
export function forwarder(settings: ForwardingSettings): OperatorFunction<ReceivedBurst, Packet> {
  const { mode, ratio, baseUser, wholeFrames = false, sameParity = false } = settings;
  if (requireChoice('the relay mode', mode, ['df', 'af']) === 'df')
    return pipe(
      frameDecoder(USERS),
      map((run) => worthForwarding(run, wholeFrames)),
      turboEncoder({ newParity: !sameParity }),
      hierarchicalMapper({ ratio, baseUser, from: 'relay' }),
    );
  if (ratio !== undefined || baseUser !== undefined) {
    throw new InputError(
      'an amplifying relay cannot change the constellation; use --mode df, or leave the ratio and base user out',
    );
  }
  return amplifier();
}

/** The samples that a relay hears in, the samples that it sends out. */
export function relay(settings: RelaySettings): OperatorFunction<Iq, Iq> {
  return pipe(burstReceiver(settings), forwarder(settings), burstBuilder(), pulseShaper(settings));
}
