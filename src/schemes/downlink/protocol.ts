// The downlink's nodes, flows and slots, and what a simulation of it needs.

import { blockFading } from '../../channel/block-fading.js';
import type { ChannelModel, Csi } from '../../channel/model.js';
import { blockSeed } from '../../downlink/frame.js';
import type { LayerCode } from '../../downlink/layer-code.js';
import { LayeredTurboCode } from '../../downlink/layered-turbo-code.js';
import type { Blocks } from '../../downlink/link-format.js';
import type { Random } from '../../dsp/random.js';
import { withCrc } from '../../fec/crc32.js';
import { pseudoRandomBytes } from '../../fec/scrambler.js';
import { DIGEST_BYTES, FRAME_BYTES, type Transfer } from '../../mac/transfer.js';
import { equalRateCapacity } from '../../modem/bicm.js';
import { type PerUser, perUser, USERS } from '../../modem/hierarchy.js';
import { BLOCK_BITS } from '../../modem/mcs.js';
import type { BlockErrors, Protocol, TestData } from '../../scheme/protocol.js';
import { NO_CODE } from './no-code.js';
import { baseStation, cooperatingUser, type DownlinkSlot, relay, user } from './nodes.js';
import { type ChannelState, type Cooperation, type Plan, RELAY_NODES } from './planning/channel-state.js';
import { forecast, thesisWeights } from './planning/closed-forms.js';
import { fixedPlan, planFor } from './planning/planners.js';
import type { DownlinkSettings } from './settings.js';
import { ThesisCode } from './thesis-code.js';

export type DownlinkProtocol = Protocol<Blocks, DownlinkSlot>;

export const USER_NODES: PerUser<string> = ['user1', 'user2'];
/** Sallam 2013, eq. 3.5. */
const PATH_LOSS_EXPONENT = 3.5;
/** A simulated block travels as a transfer of one frame. */
const TRANSFER: Transfer = { id: 0, lengths: perUser(() => FRAME_BYTES - DIGEST_BYTES) };
const SEEDS = perUser((user) => blockSeed(TRANSFER.id, user, 0));
const MASKS = SEEDS.map((seed) => new Uint32Array(pseudoRandomBytes(seed, FRAME_BYTES).buffer));
const WORDS = new Uint32Array(FRAME_BYTES / 4);
const BYTES = new Uint8Array(WORDS.buffer);
const ONES = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);

function codeOf({ code, polynomials = '15/17', extras }: DownlinkSettings): LayerCode {
  if (code === 'turbo') return new LayeredTurboCode({ polynomials, cancel: extras.includes('cancel') });
  return code === 'thesis' ? new ThesisCode(polynomials) : NO_CODE;
}

/** The slots that a plan fills. `mode` differs from the scheme when a testbed leaves the relay out, or is steered. */
export function slotsFor(
  fixed: readonly DownlinkSlot[],
  plan: Plan,
  mode: Cooperation,
  weights?: DownlinkSlot['weights'],
): DownlinkSlot[] {
  return fixed.map(({ senders, symbols }, k) => {
    const { ratio, baseUser, energyShare } = plan[k] ?? { ...plan[0], energyShare: 0 };
    return {
      senders: energyShare > 0 ? senders : [],
      symbols,
      power: 2 * energyShare,
      ratio,
      baseUser,
      energyShare,
      mode,
      weights,
    };
  });
}

/** `hosts` are the users' nodes, which may be one and the same. */
export function outlineOf(cooperation: Cooperation, hosts: PerUser<string>): Pick<DownlinkProtocol, 'nodes' | 'flows'> {
  return {
    nodes: [...new Set(['bs', ...(RELAY_NODES[cooperation] === 'relay' ? ['relay'] : []), ...hosts])],
    flows: hosts.map((to) => ({ from: 'bs', to, bits: BLOCK_BITS, symbolBits: 2 })),
  };
}

export function downlinkProtocol(
  cooperation: Cooperation,
  settings: DownlinkSettings,
  hosts: PerUser<string> = USER_NODES,
): DownlinkProtocol & { slots: DownlinkSlot[] } {
  const { extras, combiner } = settings;
  const [code, relayNode] = [codeOf(settings), RELAY_NODES[cooperation]];
  const senders = relayNode ? ['bs', relayNode] : ['bs'];
  const empty = senders.map((sender) => ({ senders: [sender], symbols: code.symbols }) as unknown as DownlinkSlot);
  return {
    ...outlineOf(cooperation, hosts),
    slots: slotsFor(empty, fixedPlan(cooperation, settings), cooperation),
    node(name, softStore) {
      if (name === 'bs') return baseStation(code);
      if (name === 'relay') return relay(code, extras, USERS, softStore());
      const own = user(
        code,
        USERS.filter((each) => hosts[each - 1] === name),
        combiner,
        softStore(),
      );
      // User 2 needs its own layer for forwarding only if it must have whole frames.
      return name === relayNode
        ? cooperatingUser(relay(code, extras, extras.includes('one-layer') ? [1] : USERS, softStore()), own)
        : own;
    },
  };
}

const DIRECT_LINKS = USER_NODES.map((to) => ['bs', to]);
const RELAYED_LINKS = [...DIRECT_LINKS, ['bs', 'relay'], ...USER_NODES.map((to) => ['relay', to])];
/** In the order of the settings `geometry` and `gains`. */
const LINKS = {
  direct: DIRECT_LINKS,
  'user-coop': [...DIRECT_LINKS, ['user2', 'user1']],
  af: RELAYED_LINKS,
  df: RELAYED_LINKS,
};

/** Under Rayleigh fading, |h|² is exponential. The SNR of a simulation is that of both slots together. */
export function downlinkChannel(
  cooperation: Cooperation,
  { gains, geometry = [], partnerDistance }: DownlinkSettings,
): ChannelModel {
  const distances = partnerDistance === undefined ? geometry : [...geometry, partnerDistance];
  const means = distances.map((distance) => (geometry[0] / distance) ** PATH_LOSS_EXPONENT);
  const links = LINKS[cooperation].map(([from, to], k) => ({ from, to, gain: (gains ?? means)[k], powerOnly: true }));
  const model = blockFading({
    links: links.filter(({ from, gain }) => from === 'bs' || gain > 0),
    fading: gains ? 'none' : 'rayleigh',
  });
  return (trial) => model({ snr: trial.snr / 2, random: trial.random, nodes: trial.nodes, rounds: trial.rounds });
}

/** Of the base station's own links, with all of the energy. A relay can pass it. */
export function directCapacity({ snr, gain }: Csi): PerUser<number> {
  const each = equalRateCapacity(perUser((user) => 2 * snr * (gain('bs', USER_NODES[user - 1]) ?? 0)));
  return [each, each];
}

/** Compares a guess with what was sent, two bits to a symbol. No guess counts as one of all zeros. */
export function errorsBetween(sent: Uint8Array, guess: Uint8Array | undefined): BlockErrors {
  let bitErrors = 0;
  let symbolErrors = 0;
  for (let at = 0; at < sent.length; at++) {
    const wrong = sent[at] ^ (guess?.[at] ?? 0);
    if (wrong === 0) continue;
    bitErrors += ONES[wrong];
    symbolErrors += ONES[(wrong | (wrong >> 1)) & 0x55];
  }
  return { bits: 8 * sent.length, bitErrors, symbols: 4 * sent.length, symbolErrors };
}

function testData(random: Random): TestData<Blocks> {
  // As `protectBlock` of random bytes, with no array made on the way.
  const content = perUser((user) => {
    random.fill(WORDS);
    for (let at = 0; at < WORDS.length; at++) WORDS[at] ^= MASKS[user - 1][at];
    return withCrc(BYTES, SEEDS[user - 1]);
  });
  return {
    at: (node) => (node === 'bs' ? [{ transfer: TRANSFER, frames: [{ index: 0, content }] }] : []),
    errors: (flow, runs) =>
      errorsBetween(content[flow], runs?.findLast((run) => run?.frames[0])?.frames[0].content[flow]),
  };
}

/** The planner has perfect CSI here. */
export function simulatedDownlink(cooperation: Cooperation, settings: DownlinkSettings): DownlinkProtocol {
  const { code, combiner } = settings;
  const [protocol, relayNode = ''] = [downlinkProtocol(cooperation, settings), RELAY_NODES[cooperation]];
  const weighs = combiner === 'thesis' && cooperation !== 'direct' && (code !== 'thesis' || cooperation === 'af');
  const stateOf = ({ snr, gain }: Csi): ChannelState => ({
    cooperation,
    combiner,
    snr: 2 * snr,
    direct: perUser((user) => gain('bs', USER_NODES[user - 1]) ?? 0),
    toRelay: (relayNode && gain('bs', relayNode)) || 0,
    fromRelay: perUser((user) => (relayNode && gain(relayNode, USER_NODES[user - 1])) || 0),
  });
  return {
    ...protocol,
    testData,
    channel: downlinkChannel(cooperation, settings),
    capacity: directCapacity,
    plan(csi) {
      const state = stateOf(csi);
      const plan = planFor(state, settings);
      return slotsFor(
        protocol.slots,
        plan,
        cooperation,
        weighs ? perUser((user) => thesisWeights(state, plan, user)) : undefined,
      );
    },
    theory: code === 'none' ? (csi, slots) => forecast(stateOf(csi), slots).expectedBer : undefined,
  };
}
