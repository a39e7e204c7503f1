// Deals frames out to bursts of format version 2, each as long as the format allows.

import { airSymbols } from '../../mac/slot-timing.js';
import type { Transfer } from '../../mac/transfer.js';
import { type PerUser, perUser } from '../../modem/hierarchy.js';
import type { McsAllocation } from '../../modem/mcs.js';
import { MAX_PAYLOAD_SYMBOLS } from '../../waveform/packet.js';
import { extensionSymbols } from '../../waveform/single-carrier/extension.js';
import { HEADER_SYMBOLS } from '../../waveform/single-carrier/format.js';
import { statedRatio } from '../details.js';
import { type Copy, headerFor, type Layout, payloadSymbolsOf } from './layout.js';

/** The payload of a full burst. It leaves room for four extension blocks, which can list about fifty ranges of frames. */
export const BURST_SYMBOLS = MAX_PAYLOAD_SYMBOLS - 4 * HEADER_SYMBOLS;

/** How many of the frames that are `waiting` go into the next burst. With time sharing, both users get as many. */
export function framesInBurst({ layers, ratio }: McsAllocation, waiting: PerUser<number>): PerUser<number> {
  const [first, second] = perUser(
    (user) => layers.find((layer) => layer.user === user)?.symbols ?? Number.POSITIVE_INFINITY,
  );
  const symbols = [first, second];
  const alone = perUser((user) => Math.min(waiting[user - 1], Math.floor(BURST_SYMBOLS / symbols[user - 1])));
  if (Number.isFinite(ratio) || alone.includes(0)) return alone;
  const each = Math.floor(BURST_SYMBOLS / (first + second));
  return perUser((user) =>
    alone[2 - user] < each
      ? Math.min(alone[user - 1], Math.floor((BURST_SYMBOLS - alone[2 - user] * symbols[2 - user]) / symbols[user - 1]))
      : Math.min(alone[user - 1], each),
  );
}

function contentSymbols(layout: Layout): number {
  return extensionSymbols(headerFor(0, layout).extension?.length) + payloadSymbolsOf(layout);
}

/** Each user's copies are in rising order. Those of a user without a layer are left out, and a lone layer gets all the power. */
export function layoutsOf(
  transfer: Transfer,
  round: number,
  copies: PerUser<readonly Copy[]>,
  allocation: McsAllocation,
): Layout[] {
  const layouts: Layout[] = [];
  const taken = [0, 0];
  const layoutWith = (counts: PerUser<number>): Layout => {
    const layers = allocation.layers
      .map(({ user, axisBits, symbols }) => {
        const frames = copies[user - 1].slice(taken[user - 1], taken[user - 1] + counts[user - 1]);
        return { user, axisBits, symbols, frames };
      })
      .filter(({ frames }) => frames.length > 0);
    const layout = {
      transfer,
      round,
      layers,
      ratio: layers.length === 2 ? statedRatio(allocation.ratio) : Number.POSITIVE_INFINITY,
    };
    // Frames that are scattered take a longer list.
    const fits = contentSymbols(layout) <= MAX_PAYLOAD_SYMBOLS;
    return fits ? layout : layoutWith(perUser((user) => Math.floor(0.9 * counts[user - 1])));
  };
  for (;;) {
    const counts = framesInBurst(
      allocation,
      perUser((user) => copies[user - 1].length - taken[user - 1]),
    );
    if (counts[0] + counts[1] === 0) return layouts;
    const layout = layoutWith(counts);
    layouts.push(layout);
    for (const { user, frames } of layout.layers) taken[user - 1] += frames.length;
  }
}

/** Of these bursts, back to back. */
export function airSymbolsOf(layouts: readonly Layout[]): number {
  return layouts.reduce((sum, layout) => sum + airSymbols(contentSymbols(layout)), 0);
}
