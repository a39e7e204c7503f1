import type { Bits, Protocol } from '../../../scheme/protocol.js';
import { USERS } from '../../common/users.js';
import type { Layout } from '../outline.js';
import { outlineOf } from '../outline.js';
import type { Cooperation } from '../planning/channel-state.js';
import { baseStationWithMcs, decoderWithMcs, relayWithMcs } from './nodes.js';
import type { DownlinkMcsSlot } from './slots.js';

export type McsProtocol = Protocol<Bits, DownlinkMcsSlot>;

/** The downlink with an MCS for each user. */
export function mcsProtocol(cooperation: Cooperation, layout: Layout, slots: readonly DownlinkMcsSlot[]): McsProtocol {
  const outline = outlineOf(cooperation, layout, {
    baseStation: baseStationWithMcs,
    relay: (store, isUser) => relayWithMcs(isUser ? [1] : USERS, store),
    decoder: decoderWithMcs,
  });
  return { ...outline, slots };
}
