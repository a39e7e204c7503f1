// From blocks to packets of format version 2, and from their payloads to LLRs.

import { toDb } from '../../dsp/decibels.js';
import { concatenate, type Iq } from '../../dsp/iq.js';
import { unpackBits } from '../../fec/bits.js';
import { circularBufferCodec } from '../../fec/frame-codecs.js';
import { pseudoRandomBytes } from '../../fec/scrambler.js';
import { scratch } from '../../kernels/runtime.js';
import type { FrameBatch, Layers } from '../../mac/frame-batch.js';
import { framesFor, transferKey } from '../../mac/transfer.js';
import { amplify } from '../../modem/amplify.js';
import { type PerUser, perUser } from '../../modem/hierarchy.js';
import type { McsAllocation } from '../../modem/mcs.js';
import { REDUNDANCY_VERSIONS } from '../../modem/mcs.js';
import { type Observation, partOf } from '../../modem/observation.js';
import { type Layer, layerLlrs, levelsOf, mapPlanes, plainQam } from '../../modem/superposed-qam.js';
import type { Header, Packet } from '../../waveform/packet.js';
import { RELAY } from '../../waveform/senders.js';
import { fromSource } from '../packets.js';
import {
  type Copy,
  headerFor,
  type LayerLayout,
  type Layout,
  layoutOf,
  payloadSymbolsOf,
  superpositionOf,
} from './layout.js';
import { layoutsOf } from './packing.js';

type BlockCopy = Copy & { readonly block: Uint8Array };

/** A frame's first coded bits go to the most reliable plane. Random bits fill a layer that is shorter than the payload. */
function planesOf({ axisBits, symbols, frames }: LayerLayout, payloadSymbols: number): Uint8Array[] {
  const [axes, used] = [2 * symbols, 2 * symbols * frames.length];
  const planes = Array.from({ length: axisBits }, (_, k) => {
    const plane = new Uint8Array(2 * payloadSymbols);
    const spare = plane.length - used;
    if (spare > 0) plane.set(unpackBits(pseudoRandomBytes(k + 1, Math.ceil(spare / 8)), spare), used);
    return plane;
  });
  (frames as readonly BlockCopy[]).forEach(({ block, version }, place) => {
    const bits = circularBufferCodec().encodeBlock(block, version, axisBits * axes);
    for (let k = 0; k < axisBits; k++) planes[k].set(bits.subarray(k * axes, (k + 1) * axes), place * axes);
  });
  return planes;
}

function payloadOf(layout: Layout): Iq {
  const { layers, ratio } = layout;
  if (Number.isFinite(ratio))
    return mapPlanes(
      layers.flatMap((layer) => planesOf(layer, payloadSymbolsOf(layout))),
      superpositionOf(layout),
    );
  return concatenate(
    layers.map((layer) => mapPlanes(planesOf(layer, layer.symbols * layer.frames.length), plainQam(layer.axisBits))),
  );
}

/** Each user's blocks of one transfer, in rising order and each once, without those that only pad the shorter file. */
function copiesIn(runs: readonly FrameBatch<Layers>[], { layers }: McsAllocation): PerUser<BlockCopy[]> {
  return perUser((user) => {
    const parityFirst = layers.some((layer) => layer.user === user && layer.parityFirst);
    const copies = new Map<number, BlockCopy>();
    for (const { transfer, frames } of runs) {
      for (const { index, content, attempt = 0 } of frames) {
        const block = content[user - 1];
        if (block && index < framesFor(transfer, user))
          copies.set(index, { index, version: parityFirst ? 2 : attempt % REDUNDANCY_VERSIONS, block });
      }
    }
    return [...copies.values()].sort((a, b) => a.index - b.index);
  });
}

export function mcsPackets(
  runs: readonly FrameBatch<Layers>[],
  allocation: McsAllocation,
  sender: number,
  round: number = 0,
): Packet[] {
  const transfers = new Map(runs.map(({ transfer }) => [transferKey(transfer), transfer]));
  return [...transfers].flatMap(([key, transfer]) => {
    const copies = copiesIn(
      runs.filter((run) => transferKey(run.transfer) === key),
      allocation,
    );
    return layoutsOf(transfer, round, copies, allocation).map((layout) => ({
      header: headerFor(sender, layout),
      payload: scratch(() => payloadOf(layout)),
    }));
  });
}

/** These frames in a redundancy version that decodes alone: the other one than they were heard in, or with `same` that one. */
export function inOtherVersion(run: FrameBatch<Layers>, same: boolean = false): FrameBatch<Layers> {
  const heard = (attempt: number | undefined): number => attempt ?? Number(run.secondParity ?? false);
  return {
    ...run,
    frames: run.frames.map((frame) => ({ ...frame, attempt: (heard(frame.attempt) + (same ? 0 : 1)) % 2 })),
  };
}

/** What an AF relay sends. */
export function amplifiedWithMcs({
  header,
  payload,
}: {
  readonly header: Header;
  readonly payload: Observation;
}): Packet[] {
  const layout = layoutOf(header);
  if (!layout) return [];
  const { symbols, snr } = amplify(fromSource(payload, layout));
  return [{ header: headerFor(RELAY, { ...layout, forwardedSnrDb: toDb(snr) }), payload: symbols }];
}

/** Gives the LLRs of the whole codeword, for a frame by its place in this layer. `heard` is from `fromSource`. */
export function layerDemapper(
  heard: Observation,
  layout: Layout,
  place: number,
  asSent: boolean = false,
): (frame: number) => Float32Array {
  const { axisBits, symbols, frames } = layout.layers[place];
  const superposed = Number.isFinite(layout.ratio);
  const constellation = superposed ? superpositionOf(layout) : plainQam(axisBits);
  const start = superposed || place === 0 ? 0 : payloadSymbolsOf(layout) - symbols * frames.length;
  const [levels, layer] = [levelsOf(constellation), (superposed ? place : 0) as Layer];
  return (frame) => {
    const part = partOf(heard, start + frame * symbols, start + (frame + 1) * symbols);
    return scratch(() => {
      const llrs = layerLlrs(part, levels, constellation.bits, layer);
      return asSent ? llrs : circularBufferCodec().rateRecover(llrs, frames[frame].version);
    });
  };
}
