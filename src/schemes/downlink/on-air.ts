// The downlink in a testbed, where the planner has only the CSI that the nodes reported.

import type { Csi } from '../../channel/model.js';
import { fromDb, toDb } from '../../dsp/decibels.js';
import type { PerUser } from '../../modem/hierarchy.js';
import type { Bits, PlanRequest, Protocol } from '../../scheme/protocol.js';
import { perUser } from '../common/users.js';
import { EXTRAS } from './extras.js';
import type { DownlinkSlot } from './nodes.js';
import { type ChannelState, type Cooperation, type Plan, RELAY_NODES } from './planning/channel-state.js';
import { expectedLosses } from './planning/coded-planner.js';
import { fixedPlan, planFor } from './planning/planners.js';
import { downlinkProtocol, slotsFor } from './protocol.js';
import { type DownlinkSettings, TESTBED_PLANNERS, type TestbedSettings } from './settings.js';

/** The relay's slot more than doubles a round's length, so it is left out if the users lose less than this without it. */
const BEARABLE_LOSS = 0.3;
/** The links are taken to have faded by this much since they were reported, when judging that. */
const FADE_MARGIN = fromDb(-1);
/** The schemes that the same nodes can switch between. */
export const MODES: Readonly<Record<Cooperation, readonly Cooperation[]>> = {
  df: ['df', 'af', 'direct'],
  af: ['df', 'af', 'direct'],
  'user-coop': ['user-coop', 'direct'],
  direct: [],
};

export const MODE_LABELS = {
  df: 'relay decodes',
  af: 'relay amplifies',
  'user-coop': 'user 2 helps',
  direct: 'direct only',
};

const PLANNER_LABELS = {
  fixed: 'fixed plan',
  uniform: 'uniform 16-QAM',
  mo: 'best ratios',
  mpo: 'best ratios and powers',
  coded: 'least coded loss',
};

/** Nothing, if a link that matters is unknown. To the planners, a user without data is out of reach, and so gets no power. */
function stateOf(
  cooperation: Cooperation,
  { snr, gain }: Csi,
  hosts: PerUser<string>,
  backlogged: readonly number[],
): ChannelState | undefined {
  const relay = RELAY_NODES[cooperation];
  const toUsers = (from: string | undefined): PerUser<number> =>
    perUser((user) =>
      from && backlogged.includes(user - 1) && hosts[user - 1] !== from
        ? (gain(from, hosts[user - 1]) ?? Number.NaN)
        : 0,
    );
  const gains = {
    direct: toUsers('bs'),
    toRelay: relay ? (gain('bs', relay) ?? Number.NaN) : 0,
    fromRelay: toUsers(relay),
  };
  return Object.values(gains).flat().some(Number.isNaN)
    ? undefined
    : { cooperation, combiner: 'optimal', snr: 2 * snr, ...gains };
}

/** A header states the power in steps of half a dB, from -16 dB. Sending just that keeps the users' CSI reports exact. */
function withStatedPower(slot: DownlinkSlot): DownlinkSlot {
  return { ...slot, power: fromDb(Math.max(-16, Math.round(2 * toDb(slot.power ?? 1)) / 2)) };
}

/** `bothUsers` is whether one radio hosts them. */
export function hostsOf(cooperation: Cooperation, bothUsers: boolean): PerUser<string> {
  return perUser((user) => (bothUsers && cooperation !== 'user-coop' ? 'users' : `user${user}`));
}

export function downlinkOnAir(
  cooperation: Cooperation,
  given: TestbedSettings,
  bothUsers: boolean,
): Protocol<Bits, DownlinkSlot> {
  const { plan = 'coded', ratio = 2, relayRatio = ratio, round = 96 } = given;
  const settings: DownlinkSettings = { code: 'turbo', combiner: 'optimal', extras: EXTRAS, ratio: [ratio, relayRatio] };
  const hosts = hostsOf(cooperation, bothUsers);
  const protocol = downlinkProtocol(cooperation, settings, { hosts, frames: [round, round], decodesEachBurst: true });

  const planned = (
    csi: Csi,
    { backlogged, steering: { planner = plan } }: PlanRequest,
    mode: Cooperation,
  ): Plan | undefined => {
    const alone = planner === 'fixed' ? undefined : stateOf('direct', csi, hosts, backlogged);
    if (!alone) return undefined;
    const direct = planFor(alone, { ...settings, plan: planner });
    const losses = expectedLosses({ ...alone, snr: alone.snr * FADE_MARGIN }, direct, EXTRAS);
    if (mode === 'direct' || backlogged.every((flow) => losses[flow] < BEARABLE_LOSS)) return direct;
    const relayed = stateOf(mode, csi, hosts, backlogged);
    return relayed && planFor(relayed, { ...settings, plan: planner });
  };
  return {
    ...protocol,
    steering: {
      planner: { chosen: plan, options: [...new Set([...TESTBED_PLANNERS, plan])], labels: PLANNER_LABELS },
      mode: { chosen: cooperation, options: MODES[cooperation], labels: MODE_LABELS },
    },
    plan(csi, request) {
      const mode = MODES[cooperation].find((each) => each === request.steering.mode) ?? cooperation;
      const plan = planned(csi, request, mode) ?? (mode === cooperation ? undefined : fixedPlan(mode, settings));
      return plan && slotsFor(protocol.slots, plan, mode).map(withStatedPower);
    },
  };
}
