import { filter, map, pipe } from 'rxjs';
import type { ReceivedBurst } from '../blocks/burst-synchroniser.js';
import { deframer } from '../blocks/deframer.js';
import { through } from '../blocks/through.js';
import type { Capture } from '../hardware/captures/reader.js';
import { FileSink, type Saved } from '../hardware/files/file-sink.js';
import type { Link } from '../src/burst/link.js';
import type { User } from '../src/modem/constellation.js';
import { interleave } from './interleave.js';
import { burstReceiver, frameDecoder } from './receiver.js';

/** What was measured of a burst, and in which of the sources, counted from 0. */
export type BurstReport = Omit<ReceivedBurst, 'header' | 'payload'> & { readonly source: number };

export interface ReplaySettings extends Partial<Omit<Link, 'sampleRate'>> {
  readonly user: User;
  /** The file to write, or `-`. */
  readonly out: string;
  /** Listen to this transfer only. */
  readonly transferId?: number;
  /** Files besides the captures that `out` must not replace. */
  readonly inputs?: readonly string[];
}

export interface Replay extends Saved {
  readonly bursts: readonly BurstReport[];
  /** Whether some transfers were passed over because there were too many. */
  readonly overflowed: boolean;
}

/** Receives one user's file from captures that hold copies of it. */
export async function replay(captures: readonly Capture[], settings: ReplaySettings): Promise<Replay> {
  const { user, out, transferId, symbolRate, offsetHz, inputs = [] } = settings;
  const sink = new FileSink(user, out, [...inputs, ...captures.flatMap(({ files }) => files)]);
  const bursts: BurstReport[] = [];
  const sources = captures.map((capture, source) =>
    through(
      capture.read(),
      pipe(
        burstReceiver({ sampleRate: capture.sampleRate, symbolRate, offsetHz }),
        map((burst) => {
          const { sample, from, snrDb, cfoHz, clockPpm } = burst;
          bursts.push({ source, sample, from, snrDb, cfoHz, clockPpm });
          return burst;
        }),
      ),
    ),
  );
  const decoder = pipe(
    filter(({ header }: ReceivedBurst) => header.transferId === (transferId ?? header.transferId)),
    frameDecoder([user]),
    deframer(user),
  );

  try {
    const anyPipe = captures.some(({ samples }) => samples === undefined);
    for await (const run of through(interleave(sources, anyPipe), decoder)) sink.add(run);
    bursts.sort((a, b) => a.source - b.source || a.sample - b.sample);
    return { ...(await sink.save()), bursts, overflowed: sink.overflowed };
  } finally {
    sink.close();
  }
}
