import { Listener, type Tuning } from '../../flowgraphs/listener.js';
import type { Capture } from '../../hardware/captures/reader.js';
import { FileSink, type Saved } from '../../hardware/files/file-sink.js';
import { SpillStore } from '../../hardware/files/spill-store.js';
import { InputError } from '../../src/errors.js';
import type { FrameBatch } from '../../src/mac/frame-batch.js';
import { USERS } from '../../src/modem/hierarchy.js';
import type { AirProtocol } from '../../src/scheme/link-format.js';
import { type Decoded, NodeHost } from '../../src/scheme/node-host.js';
import { protocolIn } from '../../src/scheme-table.js';
import type { ReceivedBurst } from '../../src/waveform/received-burst.js';
import { nodeOf } from '../../src/waveform/senders.js';
import { interleave } from './interleave.js';
import { StreamSink } from './stream-sink.js';

export interface ReplaySettings extends Tuning {
  readonly user: number;
  /** The file to write, or `-`. */
  readonly out: string;
  /** For bursts of a user's scheme, whose headers do not state its settings. */
  readonly protocol?: AirProtocol;
  /** Listen to this transfer only. */
  readonly transferId?: number;
  /** Files besides the captures that `out` must not replace. */
  readonly inputs?: readonly string[];
  /** Hears of each burst, by its capture's place in the list, and then of the frames that it brought. */
  readonly monitor?: {
    noteBurst(burst: ReceivedBurst, source: number, protocol?: AirProtocol): void;
    noteRun(run: FrameBatch<Uint8Array>): void;
  };
}

export interface Replay extends Saved {
  /** One for each capture. */
  readonly listeners: readonly Listener[];
  /** Whether some transfers were passed over because there were too many. */
  readonly overflowed: boolean;
}

/** Receives one user's file from captures that hold copies of it. Radios are stopped once it is all there. */
export async function replay(captures: readonly Capture[], settings: ReplaySettings): Promise<Replay> {
  const { out, protocol: given, transferId, inputs = [], monitor } = settings;
  // A transfer has two streams. Where a file travels alone, either is that file.
  const user = USERS.find((each) => each === settings.user) ?? 1;
  const files = [...inputs, ...captures.flatMap((capture) => capture.files)];
  const sink = new FileSink(user, out, files);
  const nameOf: Tuning['nameOf'] = (header) => given?.format.read(header) && nodeOf(header.sender, given.nodes);
  const listeners = captures.map((capture) => new Listener(capture, { ...settings, nameOf }));
  const anyPipe = captures.some(({ samples, live }) => live || samples === undefined);
  const anyLive = captures.some(({ live }) => live);
  // A capture holds files or a stream. Whichever comes first is taken.
  let stream: StreamSink | false | undefined;
  // A stream goes by its first segment's id, and the others have ids of their own.
  const wanted = (id: number): boolean => Boolean(stream) || id === (transferId ?? id);
  const take = async (run: FrameBatch<Uint8Array>): Promise<void> => {
    if (!wanted(run.transfer.id)) return;
    monitor?.noteRun(run);
    stream ??= run.transfer.segment ? new StreamSink(run.transfer, user, out, files) : false;
    if (stream && run.transfer.segment) await stream.add(run);
    else if (!stream && !run.transfer.segment) sink.add(run);
    if (anyLive && (stream || sink).hasAll) for (const { live } of captures) void live?.stop();
  };
  const takeAll = async (rounds: readonly Decoded[] = []): Promise<void> => {
    for (const { runs } of rounds) for (const run of runs[settings.user - 1]) await take(run);
  };

  const store = new SpillStore();
  /** The user's node: one for each capture where rounds have numbers, and else one that combines them all. */
  const hosts = new Map<number | 'all', NodeHost>();
  const hostFor = async ({ header }: ReceivedBurst, source: number): Promise<NodeHost | undefined> => {
    const known = [hosts.get('all'), hosts.get(source)].find((host) => host?.protocol.format.read(header));
    const protocol = known ? undefined : given?.format.read(header) ? given : await protocolIn(header);
    if (!protocol) return known;
    const flow = protocol.flows[settings.user - 1];
    if (!flow && protocol.format.sharesTransfer)
      throw new InputError(`this is a downlink, which has no user ${settings.user}; its users are 1 and 2`);
    const key = protocol.format.numbersRounds ? source : 'all';
    await takeAll(hosts.get(key)?.flush());
    return flow && hosts.set(key, new NodeHost(protocol, flow.to, () => store)).get(key);
  };
  async function* burstsOf(listener: Listener, source: number): AsyncGenerator<[ReceivedBurst, number], void> {
    for await (const burst of listener.bursts()) yield [burst, source];
  }

  try {
    for await (const [burst, source] of interleave(listeners.map(burstsOf), anyPipe)) {
      const host = await hostFor(burst, source);
      const slotHeader = host?.protocol.format.read(burst.header);
      // A round whose last slot was not heard is over now, and its frames are no part of the next.
      if (slotHeader?.round !== undefined) await takeAll(host?.flush(slotHeader.round));
      monitor?.noteBurst(burst, source, host?.protocol);
      // Without round numbers the header names the transfer, so an unwanted one need not be decoded.
      if (slotHeader && (slotHeader.round !== undefined || wanted(burst.header.transferId)))
        await takeAll(host?.receive(burst, slotHeader, slotHeader.round ?? 0));
    }
    for (const host of hosts.values()) await takeAll(host.flush());
    return { ...(await (stream || sink).save()), listeners, overflowed: sink.overflowed };
  } finally {
    sink.close();
    store.close();
  }
}
