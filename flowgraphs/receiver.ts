import { concatMap, defer, finalize, map, type OperatorFunction, pipe } from 'rxjs';
import { burstSynchroniser } from '../blocks/burst-synchroniser.js';
import { byteSink, type Delivery } from '../blocks/byte-sink.js';
import { deframer } from '../blocks/deframer.js';
import { SpillStore } from '../hardware/files/spill-store.js';
import { FrameReceiver } from '../src/downlink/frame-receiver.js';
import { acceptedOf } from '../src/downlink/layer-code.js';
import { LayeredTurboCode } from '../src/downlink/layered-turbo-code.js';
import type { Iq } from '../src/dsp/iq.js';
import { requireChoice } from '../src/errors.js';
import type { Layers } from '../src/mac/frame-batch.js';
import { type FrameBatch, mapFrames } from '../src/mac/frame-batch.js';
import { SoftBuffer } from '../src/mac/soft-buffer.js';
import { USERS, type User } from '../src/modem/hierarchy.js';
import type { Link } from '../src/waveform/link.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';
import { frontEnd } from './front-end.js';

/** Samples in, bursts out. Use one for each source, and merge their bursts to combine the sources' copies. */
export function burstReceiver(link: Partial<Link> = {}): OperatorFunction<Iq, ReceivedBurst> {
  return pipe(frontEnd(link), burstSynchroniser(link));
}

/** Bursts in, these users' blocks out. A frame is tried again with each new copy until it decodes, which is HARQ. */
export function frameDecoder(users: readonly User[]): OperatorFunction<ReceivedBurst, FrameBatch<Layers>> {
  for (const user of users) requireChoice('the user', user, USERS);
  return (bursts) =>
    defer(() => {
      const store = new SpillStore();
      const harq = new FrameReceiver(users, new LayeredTurboCode(), new SoftBuffer(store));
      return bursts.pipe(
        concatMap((burst) => harq.decode([burst])),
        map((run) => mapFrames(run, acceptedOf)),
        finalize(() => store.close()),
      );
    });
}

export type ReceiverSettings = Partial<Link> & { readonly user: User };

/** Samples in, one user's files out. Copies found in the stream are combined. */
export function receiver(settings: ReceiverSettings): OperatorFunction<Iq, Delivery> {
  const { user } = settings;
  return pipe(burstReceiver(settings), frameDecoder([user]), deframer(user), byteSink(user));
}
