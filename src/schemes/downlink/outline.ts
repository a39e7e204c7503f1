// The downlink's nodes and flows, whatever its bursts hold.

import type { SoftStore } from '../../modem/combining.js';
import type { PerUser, User } from '../../modem/hierarchy.js';
import type { Bits, Protocol, Reception, Round, SchemeNode, Slot } from '../../scheme/protocol.js';
import { USERS } from '../common/users.js';
import type { Cooperation } from './planning/channel-state.js';
import { RELAY_NODES } from './planning/channel-state.js';

/** One of the MAC's frames, which is one turbo block. */
export const BLOCK_BITS = 1536;

export const USER_NODES: PerUser<string> = ['user1', 'user2'];

export type BurstDecoder<S extends Slot> = (bursts: readonly Reception[], round: Round<Bits, S>) => void;

/** How a kind of downlink makes each of its nodes. */
export interface NodeMakers<S extends Slot> {
  baseStation(): SchemeNode<Bits, S>;
  /** `isUser` says that it is user 2, which forwards for user 1. */
  relay(store: SoftStore, isUser: boolean): SchemeNode<Bits, S>;
  decoder(users: readonly User[], store: SoftStore): BurstDecoder<S>;
}

export interface Layout {
  /** The users' nodes, which may be one and the same. */
  readonly hosts: PerUser<string>;
  /** The most of each user in a round. */
  readonly frames: PerUser<number>;
  /** On the air a user decodes each burst as it comes, so that its ACKs are early. A simulation decodes once, from all copies. */
  readonly decodesEachBurst: boolean;
}

function userNode<S extends Slot>(decode: BurstDecoder<S>, eachBurst: boolean): SchemeNode<Bits, S> {
  if (eachBurst) return { receive: (burst, round) => decode([burst], round) };
  const bursts: Reception[] = [];
  return {
    receive: (burst) => void bursts.push(burst),
    decode: (round) => void decode(bursts.splice(0), round),
  };
}

/** The base station polls, and never listens. */
export function outlineOf<S extends Slot>(
  cooperation: Cooperation,
  { hosts, frames, decodesEachBurst }: Layout,
  make: NodeMakers<S>,
): Omit<Protocol<Bits, S>, 'slots'> {
  return {
    nodes: [...new Set(['bs', ...(RELAY_NODES[cooperation] === 'relay' ? ['relay'] : []), ...hosts])],
    flows: hosts.map((to, flow) => ({ from: 'bs', to, bits: BLOCK_BITS, symbolBits: 2, frames: frames[flow] })),
    poller: 'bs',
    node(name, softStore) {
      if (name === 'bs') return make.baseStation();
      if (name === 'relay') return make.relay(softStore(), false);
      const users = USERS.filter((user) => hosts[user - 1] === name);
      const own = userNode(make.decoder(users, softStore()), decodesEachBurst);
      if (name !== RELAY_NODES[cooperation]) return own;
      const forwarder = make.relay(softStore(), true);
      return {
        transmit: forwarder.transmit,
        decode: own.decode,
        receive(burst, round) {
          forwarder.receive?.(burst, round);
          own.receive?.(burst, round);
        },
      };
    },
  };
}
