import { through } from '../../blocks/through.js';
import { constellationPanel } from '../../experiments/plots/constellation.js';
import { type Panel, savePicture } from '../../experiments/plots/render.js';
import { burstReceiver } from '../../flowgraphs/receiver.js';
import type { Capture } from '../../hardware/captures/reader.js';
import { fromDb, toDb } from '../../src/dsp/decibels.js';
import type { PerUser } from '../../src/modem/hierarchy.js';
import type { Observation } from '../../src/modem/observation.js';
import type { ReceivedBurst } from '../../src/waveform/received-burst.js';

const BURSTS_CONSIDERED = 16;

/** A capture's first bursts, by their first frame. */
async function firstBursts(capture: Capture): Promise<Map<number, ReceivedBurst>> {
  const bursts = new Map<number, ReceivedBurst>();
  for await (const burst of through(capture.read(), burstReceiver())) {
    if (bursts.set(burst.header.sequence, burst).size === BURSTS_CONSIDERED) break;
  }
  return bursts;
}

/** Maximal-ratio combining of two copies with the same constellation and unit noise. */
function maximalRatio(a: Observation, b: Observation): Observation {
  const gains = a.gains.map((gain, n) => Math.hypot(gain, b.gains[n]));
  const symbols = a.symbols.map((y, at) => (y * a.gains[at >> 1] + b.symbols[at] * b.gains[at >> 1]) / gains[at >> 1]);
  return { symbols, gains, noiseVariance: 1 };
}

/** The burst whose two copies are most alike in strength, which is where combining shows best. */
async function userRow(user: number, sent: Map<number, ReceivedBurst>, copies: PerUser<Capture>): Promise<Panel[]> {
  const relayed = await firstBursts(copies[1]);
  const [pair] = [...(await firstBursts(copies[0]))]
    .flatMap(([frame, direct]) => {
      const [second, clean] = [relayed.get(frame), sent.get(frame)];
      return second && clean ? [{ direct, second, clean, gap: Math.abs(direct.snrDb - second.snrDb) }] : [];
    })
    .sort((a, b) => a.gap - b.gap);
  if (!pair) return [];

  const { direct, second, clean } = pair;
  const { symbols } = clean.payload;
  // Each user's colours are the four values of its own two bits: the quadrant, or the place within it.
  const bit = (axis: number): number =>
    Number(user === 1 ? symbols[axis] < 0 : Math.abs(symbols[axis]) < 0.632 * clean.payload.gains[0]);
  const panel = (title: string, heard: Observation, snrDb: number): Panel =>
    constellationPanel(
      `User ${user}, ${title}`,
      `Es/N0 ${snrDb.toFixed(1)} dB`,
      heard,
      (n) => 2 * bit(2 * n) + bit(2 * n + 1),
    );
  return [
    panel('direct', direct.payload, direct.snrDb),
    panel('from the relay', second.payload, second.snrDb),
    panel('combined', maximalRatio(direct.payload, second.payload), toDb(fromDb(direct.snrDb) + fromDb(second.snrDb))),
  ];
}

/** For each user, one burst as it came directly, through the relay, and combined. */
export async function drawCopies(
  path: string,
  sent: Capture,
  heard: readonly PerUser<Capture>[],
  inputs: readonly string[],
): Promise<void> {
  const clean = await firstBursts(sent);
  const rows: Panel[] = [];
  for (const [k, copies] of heard.entries()) rows.push({ hconcat: await userRow(k + 1, clean, copies) });
  const title = "One burst at each user, coloured by that user's own two bits";
  await savePicture(
    path,
    { title: { text: title, fontSize: 15, anchor: 'middle', offset: 14 }, vconcat: rows },
    inputs,
  );
}
