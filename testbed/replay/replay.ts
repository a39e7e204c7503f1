import { filter, pipe, tap } from 'rxjs';
import type { ReceivedBurst } from '../../blocks/burst-synchroniser.js';
import { deframer } from '../../blocks/deframer.js';
import { through } from '../../blocks/through.js';
import { Listener, type Tuning } from '../../flowgraphs/listener.js';
import { frameDecoder } from '../../flowgraphs/receiver.js';
import type { Capture } from '../../hardware/captures/reader.js';
import { FileSink, type Saved } from '../../hardware/files/file-sink.js';
import { InputError } from '../../src/errors.js';
import { detailsOf } from '../../src/hierarchical/details.js';
import type { Layers } from '../../src/hierarchical/layer-code.js';
import { USERS } from '../../src/modem/constellation.js';
import type { Run } from '../../src/transport/run.js';
import { UplinkReceiver } from '../node/uplink-receiver.js';
import { interleave } from './interleave.js';
import { StreamSink } from './stream-sink.js';

export interface ReplaySettings extends Tuning {
  readonly user: number;
  /** The file to write, or `-`. */
  readonly out: string;
  /** Listen to this transfer only. */
  readonly transferId?: number;
  /** Files besides the captures that `out` must not replace. */
  readonly inputs?: readonly string[];
  /** Hears of each burst, by its capture's place in the list, and then of the downlink's frames in it that were still lacking. */
  readonly onlooker?: { noteBurst(burst: ReceivedBurst, source: number): void; noteRun(run: Run<Layers>): void };
}

export interface Replay extends Saved {
  /** One for each capture. */
  readonly listeners: readonly Listener[];
  /** Whether some transfers were passed over because there were too many. */
  readonly overflowed: boolean;
}

/** Receives one user's file from captures that hold copies of it. Radios are stopped once it is all there. */
export async function replay(captures: readonly Capture[], settings: ReplaySettings): Promise<Replay> {
  const { out, transferId, inputs = [], onlooker } = settings;
  // The downlink has two users. In an uplink's transfer, either's stream is the source's file.
  const user = USERS.find((each) => each === settings.user) ?? 1;
  const files = [...inputs, ...captures.flatMap((capture) => capture.files)];
  const sink = new FileSink(user, out, files);
  const listeners = captures.map((capture) => new Listener(capture, settings));
  const anyPipe = captures.some(({ samples, live }) => live || samples === undefined);
  const anyLive = captures.some(({ live }) => live);
  // A capture holds files or a stream. Whichever comes first is taken.
  let stream: StreamSink | false | undefined;
  // A stream goes by its first segment's id, and the others have ids of their own.
  const wanted = (id: number): boolean => Boolean(stream) || id === (transferId ?? id);
  const downlink = pipe(
    filter(({ header }: ReceivedBurst) => {
      if (user !== settings.user && detailsOf(header))
        throw new InputError(`this is a downlink, which has no user ${settings.user}; its users are 1 and 2`);
      return wanted(header.transferId);
    }),
    frameDecoder([user]),
    tap((run) => onlooker?.noteRun(run)),
    deframer(user),
  );

  const take = async (run: Run<Uint8Array>): Promise<void> => {
    if (!wanted(run.transfer.id)) return;
    stream ??= run.transfer.segment ? new StreamSink(run.transfer, user, out, files) : false;
    if (stream && run.transfer.segment) await stream.add(run);
    else if (!stream && !run.transfer.segment) sink.add(run);
    if (anyLive && (stream || sink).hasAll) for (const { live } of captures) void live?.stop();
  };
  async function* withUplink(listener: Listener, source: number): AsyncGenerator<ReceivedBurst, void> {
    const uplink = new UplinkReceiver(settings.user);
    for await (const burst of listener.bursts()) {
      onlooker?.noteBurst(burst, source);
      for (const run of await uplink.push(burst)) await take(run);
      yield burst;
    }
    for (const run of uplink.flush()) await take(run);
  }

  try {
    const bursts = interleave(listeners.map(withUplink), anyPipe);
    for await (const run of through(bursts, downlink)) await take(run);
    return { ...(await (stream || sink).save()), listeners, overflowed: sink.overflowed };
  } finally {
    sink.close();
  }
}
