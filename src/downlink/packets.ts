// From frames to packets and back. The blocks and the downlink's nodes both go through here.

import { fromDb, toDb } from '../dsp/decibels.js';
import { concatenate } from '../dsp/iq.js';
import { scaled } from '../dsp/level.js';
import { consecutive, type FrameBatch, type Layers, mapFrames, withFrames } from '../mac/frame-batch.js';
import { framesFor } from '../mac/transfer.js';
import { amplify, throughAmplifier } from '../modem/amplify.js';
import { distancesOf, type Hierarchy, USERS } from '../modem/hierarchy.js';
import { mapHierarchical, mapQpsk } from '../modem/mapper.js';
import { type Observation, partOf } from '../modem/observation.js';
import { demap, type SoftMetrics } from '../modem/soft-metrics.js';
import type { Header, Packet } from '../waveform/packet.js';
import { RELAY } from '../waveform/senders.js';
import { withFeedback } from '../waveform/single-carrier/decision-feedback.js';
import { type Details, detailsOf, headerOf, statedRatio } from './details.js';
import type { LayerCode } from './layer-code.js';
import { alignedWithFirst } from './layered-turbo-code.js';

type Received = { readonly header: Header; readonly payload: Observation };

/** With `newParity`, in the other redundancy version than the run's own. */
export function encoded(run: FrameBatch<Layers>, code: LayerCode, newParity: boolean = false): FrameBatch<Layers> {
  const secondParity = (run.secondParity ?? false) !== newParity;
  const { transfer, frames, heardAs } = mapFrames(run, (blocks) => code.encode(blocks, secondParity));
  return { transfer, frames, heardAs, secondParity };
}

/** Frames with both layers go as `wanted`, or else as they were heard. One layer goes alone, as QPSK. */
export function packetsOf(
  { transfer, frames, heardAs, secondParity = false }: FrameBatch<Layers>,
  wanted: Partial<Hierarchy>,
  sender: number,
): Packet[] {
  // A burst of QPSK may complete a frame whose other layer came earlier, and then says nothing of the ratio to use.
  const heard = heardAs?.ratio === Number.POSITIVE_INFINITY ? undefined : heardAs;
  const packets: Packet[] = [];
  for (const group of consecutive(frames, ([first, second]) => `${!first} ${!second}`)) {
    const [first, second] = group[0].content;
    if (!first && !second) continue;
    const constellation: Hierarchy =
      first && second
        ? { ratio: statedRatio(wanted.ratio ?? heard?.ratio ?? 2), baseUser: wanted.baseUser ?? heard?.baseUser ?? 1 }
        : { ratio: Number.POSITIVE_INFINITY, baseUser: first ? 1 : 2 };
    const symbols = group.map(({ content: [one, two] }) => {
      const either = one ?? two ?? new Uint8Array(0);
      return mapHierarchical([one ?? either, two ?? either], constellation);
    });
    packets.push({
      header: headerOf(sender, { transfer, firstFrame: group[0].index, constellation, secondParity }),
      payload: symbols.length === 1 ? symbols[0] : concatenate(symbols),
    });
  }
  return packets;
}

/** Leaves out a frame with one layer if that is not wanted, or holds nothing but the shorter file's padding. */
export function worthForwarding(run: FrameBatch<Layers>, wholeFrames: boolean): FrameBatch<Layers> {
  const frames = run.frames.filter(
    ({ index, content }) =>
      content.every(Boolean) ||
      (!wholeFrames && USERS.some((user) => content[user - 1] && index < framesFor(run.transfer, user))),
  );
  return withFrames(run, frames);
}

/** Any burst's payload as an observation of the constellation's symbols, whether it was amplified on the way or not. */
export function fromSource(payload: Observation, { forwardedSnrDb }: Pick<Details, 'forwardedSnrDb'>): Observation {
  return forwardedSnrDb === undefined ? payload : throughAmplifier(payload, fromDb(forwardedSnrDb));
}

/** What an AF relay sends. A capture that ends inside a burst leaves the last frames without gain, and they are left out. */
export function amplified({ header, payload }: Received, frameSymbols: number): Packet[] {
  const details = detailsOf(header, frameSymbols);
  const length = payload.gains.findLastIndex((gain) => gain > 0) + 1 || payload.gains.length;
  const frames = Math.round(length / frameSymbols);
  if (!details || frames === 0) return [];
  const { symbols, snr } = amplify(fromSource(partOf(payload, 0, frames * frameSymbols), details));
  return [{ header: headerOf(RELAY, { ...details, forwardedSnrDb: toDb(snr) }), payload: symbols }];
}

/** What a payload says of each of its frames, in a form that adds to any other copy's. */
export function metricsOf(payload: Observation, details: Details, frameSymbols: number): SoftMetrics[] {
  const heard = fromSource(payload, details);
  const frames: SoftMetrics[] = [];
  for (let from = 0; from < heard.gains.length; from += frameSymbols) {
    const metrics = demap(partOf(heard, from, from + frameSymbols), details.constellation);
    frames.push(details.secondParity ? alignedWithFirst(metrics) : metrics);
  }
  return frames;
}

/**
 * What one frame's metrics gain when the echoes of its base layer, whose coded bits these are, are cancelled. That is
 * 80% of all ISI in uniform 16-QAM. Nothing, over a flat channel.
 */
export function feedbackGain(frame: Observation, details: Details, baseBits: Uint8Array): SoftMetrics | undefined {
  const signalShare = 1 / (1 + fromDb(-(details.forwardedSnrDb ?? Number.POSITIVE_INFINITY)));
  const means = scaled(mapQpsk(baseBits), Math.sqrt(2 * signalShare) * distancesOf(details.constellation.ratio).d1);
  const better = withFeedback(frame, means);
  if (!better) return undefined;
  const [[before], [after]] = [frame, better].map((each) => metricsOf(each, details, frame.gains.length));
  return after.map((value, at) => value - before[at]);
}

/** Nothing, for another scheme's burst. */
export function demapped({ header, payload }: Received, frameSymbols: number): FrameBatch<SoftMetrics> | undefined {
  const details = detailsOf(header, frameSymbols);
  if (!details) return undefined;
  const { transfer, firstFrame, constellation, secondParity } = details;
  const frames = metricsOf(payload, details, frameSymbols).map((content, k) => ({ index: firstFrame + k, content }));
  return { transfer, frames, heardAs: constellation, secondParity };
}
