import { filter, pipe } from 'rxjs';
import type { ReceivedBurst } from '../blocks/burst-synchroniser.js';
import { deframer } from '../blocks/deframer.js';
import { through } from '../blocks/through.js';
import type { Capture } from '../hardware/captures/reader.js';
import { FileSink, type Saved } from '../hardware/files/file-sink.js';
import type { User } from '../src/modem/constellation.js';
import { interleave } from './interleave.js';
import { Listener, type Tuning } from './listener.js';
import { frameDecoder } from './receiver.js';
import { StreamSink } from './stream-sink.js';

export interface ReplaySettings extends Tuning {
  readonly user: User;
  /** The file to write, or `-`. */
  readonly out: string;
  /** Listen to this transfer only. */
  readonly transferId?: number;
  /** Files besides the captures that `out` must not replace. */
  readonly inputs?: readonly string[];
}

export interface Replay extends Saved {
  /** One for each capture. */
  readonly listeners: readonly Listener[];
  /** Whether some transfers were passed over because there were too many. */
  readonly overflowed: boolean;
}

/** Receives one user's file from captures that hold copies of it. Radios are stopped once it is all there. */
export async function replay(captures: readonly Capture[], settings: ReplaySettings): Promise<Replay> {
  const { user, out, transferId, inputs = [] } = settings;
  const files = [...inputs, ...captures.flatMap((capture) => capture.files)];
  const sink = new FileSink(user, out, files);
  const listeners = captures.map((capture) => new Listener(capture, settings));
  const anyPipe = captures.some(({ samples, live }) => live || samples === undefined);
  const bursts = interleave(
    listeners.map((listener) => listener.bursts()),
    anyPipe,
  );
  const decoder = pipe(
    filter(({ header }: ReceivedBurst) => header.transferId === (transferId ?? header.transferId)),
    frameDecoder([user]),
    deframer(user),
  );

  try {
    // A capture holds files or a stream. Whichever comes first is taken.
    let stream: StreamSink | false | undefined;
    for await (const run of through(bursts, decoder)) {
      stream ??= run.transfer.segment ? new StreamSink(run.transfer, user, out, files) : false;
      if (stream && run.transfer.segment) await stream.add(run);
      else if (!stream && !run.transfer.segment) sink.add(run);
      if ((stream || sink).hasAll) for (const { live } of captures) void live?.stop();
    }
    return { ...(await (stream || sink).save()), listeners, overflowed: sink.overflowed };
  } finally {
    sink.close();
  }
}
