import { setTimeout } from 'node:timers/promises';
import type { Capture } from '../hardware/captures/reader.js';
import type { Address } from '../hardware/net/address.js';
import { DOWNLINK_SCHEME } from '../src/downlink/details.js';
import { type Iq, pieces, sampleCount } from '../src/dsp/iq.js';
import { checkedLink } from '../src/waveform/link.js';
import { Copies } from '../testbed/control/constellation-samples.js';
import { Probe } from '../testbed/control/probe.js';
import type { RoundReading } from '../testbed/control/readings.js';
import type { ReplaySettings } from '../testbed/replay/replay.js';
import { Board } from './board.js';
import { RoundCounter } from './round-counter.js';
import { type Dashboard, serveDashboard } from './server.js';
import { SlottedCounter } from './slotted-counter.js';

const PIECE_SAMPLES = 1 << 14;

export interface ReplayDashboard extends Dashboard {
  /** Whether all the sources are files. They then wait for a page, and play at the speed at which they were recorded. */
  readonly paced: boolean;
  /** To be read instead of the sources. */
  readonly captures: Capture[];
  readonly monitor: ReplaySettings['monitor'];
}

async function* inRealTime(
  chunks: AsyncIterable<Iq>,
  sampleRate: number,
  start: Promise<number>,
): AsyncGenerator<Iq, void> {
  let due = await start;
  for await (const chunk of chunks) {
    for (const piece of pieces(chunk, PIECE_SAMPLES)) {
      if (due > performance.now()) await setTimeout(due - performance.now());
      due += (1000 * sampleCount(piece)) / sampleRate;
      yield piece;
    }
  }
}

/** The dashboard of one user's receiver, in which each source is a node. */
export async function replayDashboard(
  sources: readonly Capture[],
  user: number,
  address: Address,
  token: string | undefined,
): Promise<ReplayDashboard> {
  const names = sources.map(({ name }, k) => (sources.length > 1 ? `${k + 1}: ${name}` : name));
  const rates = sources.map(({ sampleRate }) => sampleRate ?? checkedLink({}).sampleRate);
  const board = new Board({
    title: `user ${user}`,
    nodes: names.map((name) => ({ name, sends: false, listens: true })),
    alwaysWatched: true,
  });
  const copies = new Copies();
  const probes = sources.map(({ live }, k) => new Probe(rates[k], copies, live));
  for (const [k, probe] of probes.entries()) probe.attach(names[k], board);
  const onRound = (round: RoundReading): void => board.noteRound(round);
  let counter: RoundCounter | SlottedCounter = new RoundCounter(user === 2 ? 2 : 1, onRound);

  const dashboard = await serveDashboard(board, address, token);
  const paced = sources.every(({ live, samples }) => !live && samples !== undefined);
  const start = dashboard.opened.then(() => performance.now());
  return {
    ...dashboard,
    paced,
    captures: sources.map((source, k) => ({
      ...source,
      async *read() {
        for await (const samples of paced ? inRealTime(source.read(), rates[k], start) : source.read()) {
          probes[k].noteSamples(samples);
          yield samples;
        }
      },
    })),
    monitor: {
      noteBurst(burst, k, protocol) {
        if (protocol && burst.header.scheme !== DOWNLINK_SCHEME && counter instanceof RoundCounter)
          counter = new SlottedCounter(protocol, user, onRound);
        probes[k].noteBurst(burst, names[k]);
        counter.noteBurst(burst, burst.sample / rates[k], (burst.sample + burst.samples) / rates[k]);
      },
      noteFrames: (frames) => counter.noteFrames(frames),
    },
    close() {
      counter.flush();
      for (const probe of probes) probe.read();
      return dashboard.close();
    },
  };
}
