// One node's turn, from both ends: what it sends, and what that tells whoever hears it.
// The blocks and the simulation both go through here.
import type { Packet } from '../burst/builder.js';
import { RELAY } from '../burst/header.js';
import { toDb } from '../dsp/decibels.js';
import { concatenate } from '../dsp/iq.js';
import type { Constellation } from '../modem/constellation.js';
import { mapHierarchical } from '../modem/mapper.js';
import { type Observation, partOf } from '../modem/observation.js';
import { demap, type SoftMetrics } from '../modem/soft-metrics.js';
import { amplify, fromSource } from './amplify.js';
import { type Details, headerOf, statedRatio } from './details.js';
import type { Layers } from './layer-code.js';
import { alignedWithFirst } from './parity.js';

/** A node with both layers sends them as it meant to. One with a single layer sends that alone, as QPSK. */
export function constellationFor(
  [first, second]: Layers,
  { ratio, baseUser }: Constellation,
): Constellation | undefined {
  if (first && second) return { ratio: statedRatio(ratio), baseUser };
  return first || second ? { ratio: Number.POSITIVE_INFINITY, baseUser: first ? 1 : 2 } : undefined;
}

/** Consecutive frames of coded bits, all with the layers that the constellation needs. */
export function packetOf(sender: number, details: Details, frames: readonly Layers[]): Packet {
  const symbols = frames.map(([first, second]) => {
    const either = first ?? second ?? new Uint8Array(0);
    return mapHierarchical([first ?? either, second ?? either], details.constellation);
  });
  return { header: headerOf(sender, details), payload: symbols.length === 1 ? symbols[0] : concatenate(symbols) };
}

export function amplifiedPacket(payload: Observation, details: Details): Packet {
  const { symbols, snr } = amplify(fromSource(payload, details));
  return { header: headerOf(RELAY, { ...details, forwardedSnrDb: toDb(snr) }), payload: symbols };
}

/** What a payload says of each of its frames, in a form that adds to any other copy's. */
export function metricsOf(payload: Observation, details: Details, frameSymbols: number): SoftMetrics[] {
  const heard = fromSource(payload, details);
  return Array.from({ length: heard.gains.length / frameSymbols }, (_, k) => {
    const metrics = demap(partOf(heard, k * frameSymbols, (k + 1) * frameSymbols), details.constellation);
    return details.secondParity ? alignedWithFirst(metrics) : metrics;
  });
}
