// From blocks to packets of format version 2.

import { type PerUser, perUser } from '../../modem/hierarchy.js';
import type { McsAllocation } from '../../modem/mcs.js';
import { REDUNDANCY_VERSIONS } from '../../modem/mcs.js';
import type { BlockCopy } from '../../modem/mcs-payload.js';
import type { Packet } from '../../waveform/packet.js';
import type { FrameBatch, Layers } from '../frame-batch.js';
import { framesFor, transferKey } from '../transfer.js';
import { type Copy, headerFor, payloadOf } from './layout.js';
import { layoutsOf } from './packing.js';

/** Each user's blocks of one transfer, in rising order and each once, without those that only pad the shorter file. */
function copiesIn(runs: readonly FrameBatch<Layers>[], { layers }: McsAllocation): PerUser<(Copy & BlockCopy)[]> {
  return perUser((user) => {
    const parityFirst = layers.some((layer) => layer.user === user && layer.parityFirst);
    const copies = new Map<number, Copy & BlockCopy>();
    for (const { transfer, frames } of runs) {
      for (const { index, content, attempt = 0 } of frames) {
        const block = content[user - 1];
        if (block && index < framesFor(transfer, user))
          copies.set(index, { index, version: parityFirst ? 2 : attempt % REDUNDANCY_VERSIONS, bytes: block });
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
      payload: payloadOf(layout).modulate(layout.layers.map(({ frames }) => frames as readonly (Copy & BlockCopy)[])),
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
