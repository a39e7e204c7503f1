import { LayeredTurboCode } from '../../../downlink/layered-turbo-code.js';
import type { Blocks } from '../../../downlink/link-format.js';
import { type PerUser, USERS } from '../../../modem/hierarchy.js';
import type { Protocol } from '../../../scheme/protocol.js';
import { cooperatingUser, user } from '../nodes.js';
import { type Cooperation, RELAY_NODES } from '../planning/channel-state.js';
import { outlineOf } from '../protocol.js';
import { baseStationWithMcs, relayWithMcs } from './nodes.js';
import type { DownlinkMcsSlot } from './slots.js';

export type McsProtocol = Protocol<Blocks, DownlinkMcsSlot>;

/** The downlink with an MCS for each user. */
export function mcsProtocol(
  cooperation: Cooperation,
  hosts: PerUser<string>,
  slots: readonly DownlinkMcsSlot[],
): McsProtocol {
  const code = new LayeredTurboCode();
  return {
    ...outlineOf(cooperation, hosts),
    slots,
    node(name, softStore) {
      if (name === 'bs') return baseStationWithMcs();
      if (name === 'relay') return relayWithMcs(USERS, softStore());
      const own = user(
        code,
        USERS.filter((each) => hosts[each - 1] === name),
        'optimal',
        softStore(),
      );
      return name === RELAY_NODES[cooperation] ? cooperatingUser(relayWithMcs([1], softStore()), own) : own;
    },
  };
}
