import { map, type OperatorFunction, pipe } from 'rxjs';
import { amplifier } from '../blocks/amplifier.js';
import { burstBuilder } from '../blocks/burst-builder.js';
import type { ReceivedBurst } from '../blocks/burst-synchroniser.js';
import { hierarchicalMapper } from '../blocks/hierarchical-mapper.js';
import { pulseShaper } from '../blocks/pulse-shaper.js';
import type { Decoded } from '../blocks/turbo-decoder.js';
import { turboEncoder } from '../blocks/turbo-encoder.js';
import type { Packet } from '../src/burst/builder.js';
import type { Link } from '../src/burst/link.js';
import type { Iq } from '../src/dsp/iq.js';
import { InputError, requireChoice } from '../src/errors.js';
import { type PerUser, USERS, type User } from '../src/modem/constellation.js';
import type { Run } from '../src/schemes/hierarchical/run.js';
import { burstReceiver, frameDecoder } from './receiver.js';

export interface ForwardingSettings {
  /** Decode-and-forward or amplify-and-forward. */
  readonly mode: 'df' | 'af';
  /** For `df`: the ratio d1/d2 and the base user to send with, if not those that were heard. */
  readonly ratio?: number;
  readonly baseUser?: User;
}

export type RelaySettings = Partial<Link> & ForwardingSettings;

function wholeFrames(run: Run<Decoded>): Run<PerUser<Uint8Array>> {
  return {
    ...run,
    frames: run.frames.flatMap(({ index, content: [first, second] }) =>
      first && second ? [{ index, content: [first, second] as const }] : [],
    ),
  };
}

/** Bursts heard in, packets to send out. Decode-and-forward sends a frame once, and only if it has both layers right. */
export function forwarder({ mode, ratio, baseUser }: ForwardingSettings): OperatorFunction<ReceivedBurst, Packet> {
  if (requireChoice('the relay mode', mode, ['df', 'af']) === 'df') {
    return pipe(
      frameDecoder(USERS),
      map(wholeFrames),
      turboEncoder(),
      hierarchicalMapper({ ratio, baseUser, from: 'relay' }),
    );
  }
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
