// One Monte-Carlo trial of any protocol: draw the channel and the data, run the slots, and count the errors.

import { blockFading } from '../channel/block-fading.js';
import type { Channel, ChannelModel } from '../channel/model.js';
import type { Random } from '../dsp/random.js';
import { InputError } from '../errors.js';
import { senderOf } from '../waveform/senders.js';
import { type ImperfectCsi, linksOf } from './imperfect-csi.js';
import { carry, type Links, type Medium, measured, type Sent } from './medium.js';
import { added, overOneFade, type TrialOutcome } from './outcome.js';
import {
  type AnyProtocol,
  carriesFrames,
  fixedSlots,
  type Reception,
  type Round,
  type SchemeNode,
  type TestData,
  transmissionsOf,
} from './protocol.js';
import { simulatedHeader, simulatedMacHeader } from './simulated-header.js';
import { randomBits, TestFrames } from './test-data.js';

/** Runs one trial, and gives each user's errors. `random` draws the fades first, and then the data. */
export type BlockTrial = (
  snr: number,
  medium: Medium,
  random: Random,
  block: number,
  imperfect?: ImperfectCsi,
) => TrialOutcome[];

const refuseFrames = (): never => {
  throw new InputError('take and deliver are for flows of frames; give each flow a key frames');
};
const NO_FRAMES: Pick<TestFrames, 'take' | 'deliver'> = { take: refuseFrames, deliver: refuseFrames };

const newStore = (): Map<string, Float32Array> => new Map();

export function trialOf(
  protocol: AnyProtocol,
  drawChannels: ChannelModel = protocol.channel ?? blockFading(),
): BlockTrial {
  const { nodes: names, flows, rounds = 1 } = protocol;
  const usersAt = names.map((name) => flows.flatMap(({ to }, flow) => (to === name ? flow + 1 : [])));
  const senderNumbers = names.map(senderOf);
  const destinations = flows.map(({ to }) => names.indexOf(to));
  // Seeded results depend on the order in which noise is drawn: for destinations first.
  const listeners = [...new Set([...destinations, ...names.keys()])];
  const backlogged = [...flows.keys()];
  const hasFrames = carriesFrames(protocol);

  /**
   * A slot is carried to a node only when that asks for it, since most nodes never need most slots. A node is a bystander
   * of a slot if no flow ends at it and it does not send later in the block. Bystanders have noise of their own, so that
   * adding one changes no seeded result.
   */
  const runRound = (
    nodes: readonly SchemeNode<unknown>[],
    data: TestData<unknown>,
    number: number,
    links: Links,
    medium: Medium,
  ): TrialOutcome[] => {
    const { channel, reported } = links;
    medium.drawFades?.();
    const csi =
      (protocol.adaptsRate || medium.drawFades) && medium.measure
        ? measured(reported, fixedSlots(protocol, number)[0].power ?? 1, medium.measure)
        : reported;
    const slots = protocol.plan?.(csi, { round: number, backlogged, steering: {} }) ?? fixedSlots(protocol, number);
    const testFrames = data instanceof TestFrames ? data : NO_FRAMES;
    const headerOf = hasFrames && medium.measure ? simulatedMacHeader : simulatedHeader;
    const sent: Sent[][] = [];
    const carried: Reception[][][] = names.map(() => []);
    const heard = (node: number, slot: number): Reception[] => {
      if (!sent[slot] || slots[slot].senders.includes(names[node])) return [];
      carried[node][slot] ??= carry(sent[slot], slot, names[node], links, medium, usersAt[node]);
      return carried[node][slot];
    };
    const overheard: Reception[][][] = names.map(() => []);
    const overhear = (node: number, slot: number): Reception[] => {
      if (!medium.bystanders || !sent[slot] || slots[slot].senders.includes(names[node])) return [];
      const own = { ...links, estimate: links.bystandersEstimate };
      overheard[node][slot] ??= carried[node][slot] ?? carry(sent[slot], slot, names[node], own, medium.bystanders, []);
      return overheard[node][slot];
    };
    const views = names.map(
      (name, node): Round<unknown> => ({
        number,
        attempt: number % rounds,
        slots,
        data: data.at(name),
        received(slot) {
          // Its noise is drawn even if the node has the slot already as a bystander.
          const own = heard(node, slot);
          return (overheard[node][slot] ?? own).at(-1);
        },
        take: (flow, count) => testFrames.take(name, flow, count),
        deliver: (frame, guess) => testFrames.deliver(name, frame, guess),
      }),
    );

    slots.forEach(({ senders, power: planned = 1 }, slot) => {
      const packets: Sent[] = [];
      senders.forEach((from, place) => {
        const node = names.indexOf(from);
        const overlap = senders.length > 1 ? { place, count: senders.length } : undefined;
        for (const each of transmissionsOf(nodes[node].transmit?.(slot, views[node]))) {
          const header = each.header ?? headerOf(each, senderNumbers[node], slot, overlap);
          packets.push({ from, power: each.power ?? planned, packet: { header, payload: each.symbols } });
        }
      });
      sent.push(packets);
      for (const node of listeners) {
        if (!nodes[node].receive) continue;
        const matters =
          rounds > 1 ||
          usersAt[node].length > 0 ||
          slots.some((later, k) => k > slot && later.senders.includes(names[node]));
        if (matters) for (const reception of heard(node, slot)) nodes[node].receive(reception, views[node]);
        else
          for (const reception of overhear(node, slot))
            nodes[node].receive(reception, { ...views[node], received: (other) => overhear(node, other).at(-1) });
      }
    });
    const guesses = nodes.map((node, k) => node.decode?.(views[k]));
    // Formulas know nothing of a medium's own fades.
    const formulas = medium.drawFades ? undefined : protocol;
    const theory = links.estimate ? undefined : formulas?.theory?.(channel, slots);
    const outages = formulas?.outage?.(channel, slots);
    const limits = formulas?.capacity?.(channel);
    const channelUses = slots.reduce(
      (sum, { senders, symbols, onDemand }, slot) => sum + ((onDemand ? sent[slot] : senders).length > 0 ? symbols : 0),
      0,
    );
    return destinations.map((node, flow) => {
      const { bits, bitErrors, symbols, symbolErrors, frames } = data.errors(flow, guesses[node]);
      const deliveredBits = frames ? (bits / frames.sent) * (frames.sent - frames.lost) : bitErrors > 0 ? 0 : bits;
      const [theoryBer, capacity, inOutage] = [theory?.[flow], limits?.[flow], outages?.[flow]];
      return {
        bits,
        bitErrors,
        symbols,
        symbolErrors,
        frames,
        theoryBer,
        deliveredBits,
        channelUses,
        capacity,
        inOutage,
      };
    });
  };

  return (snr, medium, random, block, imperfect) => {
    let total: TrialOutcome[] | undefined;
    let earlierUses = 0;
    let current: { data: TestData<unknown>; nodes: SchemeNode<unknown>[] } | undefined;
    let attempt = 0;
    const draw = (random: Random): Iterable<Channel> => drawChannels({ snr, random, nodes: names, rounds });
    for (const links of linksOf(draw, random, imperfect)) {
      current ??= {
        data: hasFrames
          ? new TestFrames(protocol, random)
          : (protocol.testData?.(random) ?? (randomBits(flows, random) as TestData<unknown>)),
        nodes: names.map((name) => protocol.node(name, newStore)),
      };
      const errors = runRound(current.nodes, current.data, block * rounds + attempt, links, medium);
      if (++attempt < rounds) {
        earlierUses += errors[0].channelUses;
        continue;
      }
      const whole =
        earlierUses === 0 ? errors : errors.map((each) => ({ ...each, channelUses: each.channelUses + earlierUses }));
      [attempt, current, earlierUses] = [0, undefined, 0];
      total = total?.map((sum, flow) => added(sum, whole[flow])) ?? whole;
    }
    return (protocol.adaptsRate ? total?.map(overOneFade) : total) ?? [];
  };
}
