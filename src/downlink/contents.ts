import type { Transfer } from '../mac/transfer.js';
import { type Hierarchy, type PerUser, perUser } from '../modem/hierarchy.js';
import type { UserMcs } from '../modem/mcs.js';
import type { Header } from '../waveform/packet.js';
import { detailsOf } from './details.js';
import { FRAME_SYMBOLS } from './frame.js';
import { layoutOf } from './mcs/layout.js';

/** What a downlink burst of either format version holds. */
export interface Contents extends Hierarchy {
  readonly transfer: Transfer;
  /** The numbers of each user's frames. */
  readonly frames: PerUser<readonly number[]>;
  /** Only in version 2. */
  readonly layers?: readonly UserMcs[];
}

export function contentsOf(header: Header): Contents | undefined {
  const [details, layout] = [detailsOf(header), layoutOf(header)];
  if (layout) {
    const { transfer, ratio, layers } = layout;
    const frames = perUser(
      (user) => layers.find((layer) => layer.user === user)?.frames.map(({ index }) => index) ?? [],
    );
    return { transfer, ratio, baseUser: layers[0].user, frames, layers: layers.map(({ frames: _, ...mcs }) => mcs) };
  }
  if (!details) return undefined;
  const { transfer, firstFrame, constellation } = details;
  const all = Array.from({ length: header.payloadSymbols / FRAME_SYMBOLS }, (_, k) => firstFrame + k);
  const frames = perUser((user) =>
    Number.isFinite(constellation.ratio) || constellation.baseUser === user ? all : [],
  );
  return { transfer, frames, ...constellation };
}
