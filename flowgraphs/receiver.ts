import { defer, finalize, map, type OperatorFunction, pipe, tap } from 'rxjs';
import { burstSynchroniser, type ReceivedBurst } from '../blocks/burst-synchroniser.js';
import { byteSink, type Delivery } from '../blocks/byte-sink.js';
import { combiner, SoftMemory } from '../blocks/combiner.js';
import { deframer } from '../blocks/deframer.js';
import { softDemapper } from '../blocks/soft-demapper.js';
import { turboDecoder } from '../blocks/turbo-decoder.js';
import { SpillStore } from '../hardware/files/spill-store.js';
import type { Link } from '../src/burst/link.js';
import type { Iq } from '../src/dsp/iq.js';
import type { Layers } from '../src/hierarchical/layer-code.js';
import type { User } from '../src/modem/constellation.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';
import type { Run } from '../src/transport/run.js';
import { framesFor } from '../src/transport/transfer.js';
import { frontEnd } from './front-end.js';

/** Samples in, bursts out. Use one for each source, and merge their bursts to combine the sources' copies. */
export function burstReceiver(link: Partial<Link> = {}): OperatorFunction<Iq, ReceivedBurst> {
  return pipe(frontEnd(link), burstSynchroniser(link));
}

/** Bursts in, these users' blocks out. A frame is tried again with each new copy, until it decodes. */
export function frameDecoder(users: readonly User[]): OperatorFunction<ReceivedBurst, Run<Layers>> {
  const decoder = turboDecoder(users);
  // QPSK for another user says nothing of these users' bits, and would wait for ever in the combiner.
  const withoutOthersFrames = (run: Run<SoftMetrics>): Run<SoftMetrics> =>
    run.heardAs?.ratio === Number.POSITIVE_INFINITY && !users.includes(run.heardAs.baseUser)
      ? { ...run, frames: [] }
      : run;
  return (bursts) =>
    defer(() => {
      const store = new SpillStore();
      const memory = new SoftMemory(store);
      const settleDecoded = ({ transfer, frames }: Run<Layers>): void => {
        for (const { index, content } of frames) {
          if (users.every((user) => content[user - 1] || (content.some(Boolean) && index >= framesFor(transfer, user))))
            memory.settle(transfer, index);
        }
      };
      return bursts.pipe(
        softDemapper(),
        map(withoutOthersFrames),
        combiner(memory),
        decoder,
        tap(settleDecoded),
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
