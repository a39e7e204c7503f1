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
import type { Layers } from '../src/hierarchical/layer-code.js';
import { USERS, type User } from '../src/modem/constellation.js';
import type { Run } from '../src/transport/run.js';
import { framesFor } from '../src/transport/transfer.js';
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

/** Leaves out a frame with one layer if that is not wanted, or holds nothing but the shorter file's padding. */
function worthSending(run: Run<Layers>, wholeFrames: boolean): Run<Layers> {
  const frames = run.frames.filter(({ index, content }) => {
    const users = USERS.filter((user) => content[user - 1]);
    return (
      users.length === USERS.length || (!wholeFrames && users.some((user) => index < framesFor(run.transfer, user)))
    );
  });
  return { ...run, frames };
}

/** The sending half of a decoding relay: its blocks in, packets out. */
export function reencoder(settings: Omit<ForwardingSettings, 'mode'>): OperatorFunction<Run<Layers>, Packet> {
  const { ratio, baseUser, wholeFrames = false, sameParity = false } = settings;
  return pipe(
    map((run) => worthSending(run, wholeFrames)),
    turboEncoder({ newParity: !sameParity }),
    hierarchicalMapper({ ratio, baseUser, from: 'relay' }),
  );
}

/** Bursts heard in, packets to send out. Once a decoding relay has sent both layers of a frame, it never sends it again. */
export function forwarder(settings: ForwardingSettings): OperatorFunction<ReceivedBurst, Packet> {
  const { mode, ratio, baseUser } = settings;
  if (requireChoice('the relay mode', mode, ['df', 'af']) === 'df')
    return pipe(frameDecoder(USERS), reencoder(settings));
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
