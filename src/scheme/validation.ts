// What can be wrong with a protocol and with what its functions give. Each check returns the first fault, in words.

import type { Channel } from '../channel/model.js';
import { faultInKeys } from '../keys.js';
import { MAX_PAYLOAD_SYMBOLS, MAX_SENDERS } from '../waveform/packet.js';
import {
  type Bits,
  fixedSlots,
  MAX_NOTE_BYTES,
  MAX_USERS,
  type Protocol,
  type SchemeNode,
  type Slot,
  type Transmission,
} from './protocol.js';

export type Fault = string | false | undefined;

const MAX_NODES = 32;
const MAX_BITS = 1 << 20;
const MAX_POWER = 1e6;
const PROTOCOL_KEYS =
  'nodes flows slots rounds node plan steering channel theory outage capacity adaptsRate testData'.split(' ');
const NODE_NAME = /^(?!(air|user|testbed)$)[a-z][a-z0-9]{0,23}$/;

const isCount = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;
const firstFault = <T>(items: readonly T[], faultIn: (item: T, k: number) => Fault): Fault =>
  items.map(faultIn).find(Boolean);
const faultInPower = (power: number = 1): Fault =>
  !(power >= 0 && power <= MAX_POWER) && `the power must be from 0 to ${MAX_POWER}, not ${power}`;

export function faultInSlots(nodes: readonly string[], slots: readonly Slot[], limits?: readonly Slot[]): Fault {
  if (!Array.isArray(slots) || slots.length === 0)
    return 'the slots must be a list, such as [{ senders: [NODE], symbols: 100 }]';
  if (limits && slots.length !== limits.length)
    return `every round must have ${limits.length} slots, not ${slots.length}; a slot may have no senders`;
  return firstFault(slots, (slot: Slot, k) => {
    const [senders, most] = [slot?.senders, limits?.[k].symbols ?? MAX_PAYLOAD_SYMBOLS];
    const named =
      Array.isArray(senders) && senders.every((name, at) => nodes.includes(name) && senders.indexOf(name) === at);
    const fault =
      (!(named && senders.length <= MAX_SENDERS) && `senders must list up to ${MAX_SENDERS} of ${nodes.join(', ')}`) ||
      (!isCount(slot.symbols, 0, most) && `symbols must be a whole number from 0 to ${most}, not ${slot.symbols}`) ||
      faultInPower(slot.power) ||
      faultInKeys(slot, ['senders', 'symbols', 'power', 'onDemand'], true);
    return fault && `slot ${k}: ${fault}`;
  });
}

export function faultInPlan(protocol: Pick<Protocol, 'nodes' | 'slots'>, slots: readonly Slot[], round: number): Fault {
  return faultInSlots(protocol.nodes, slots, fixedSlots(protocol, round));
}

export function faultInOutline(protocol: Protocol | undefined): Fault {
  if (typeof protocol?.node !== 'function') return 'protocol must return { nodes, flows, slots, node(name) }';
  const { nodes, flows, rounds = 1 } = protocol;
  if (
    !Array.isArray(nodes) ||
    !isCount(new Set(nodes).size, Math.max(2, nodes.length), MAX_NODES) ||
    !nodes.every((name) => NODE_NAME.test(name))
  )
    return `nodes must list 2 to ${MAX_NODES} different names of small letters and digits, other than air, user and testbed`;
  if (!Array.isArray(flows) || !isCount(flows.length, 1, MAX_USERS))
    return `flows must list 1 to ${MAX_USERS} of { from, to, bits }`;
  if (!isCount(rounds, 1, 1000)) return `rounds must be a whole number from 1 to 1000, not ${rounds}`;
  const misspelt =
    faultInKeys(protocol, PROTOCOL_KEYS) ??
    firstFault(flows, (flow) => faultInKeys(flow, ['from', 'to', 'bits', 'symbolBits']));
  if (misspelt) return misspelt;
  return firstFault(flows, ({ from, to, bits, symbolBits = 1 }, k) =>
    !nodes.includes(from) || !nodes.includes(to) || from === to
      ? `flow ${k}: from and to must be two of ${nodes.join(', ')}`
      : !(isCount(bits, 1, MAX_BITS) && isCount(bits / symbolBits, 1, bits)) &&
        `flow ${k}: bits must be a whole number of symbols, from 1 to ${MAX_BITS}, not ${bits}`,
  );
}

export function faultInTransmission(sent: Transmission, slot: Slot): Fault {
  const { symbols, power, note } = sent;
  if (!(symbols instanceof Float32Array) || symbols.length % 2 !== 0)
    return 'transmit must return nothing, or { symbols } with I and Q in turn in a Float32Array';
  const [count, shared] = [symbols.length / 2, slot.senders.length > 1];
  if (count > slot.symbols || (shared && count !== slot.symbols))
    return `transmit gave ${count} symbols, and the slot has ${slot.symbols}`;
  for (let at = 0; at < symbols.length; at++)
    if (!Number.isFinite(symbols[at])) return `transmit gave ${symbols[at]} in symbol ${at >> 1}`;
  if (note !== undefined && !(note instanceof Uint8Array && note.length <= MAX_NOTE_BYTES))
    return `a note is a Uint8Array of at most ${MAX_NOTE_BYTES} bytes`;
  return faultInPower(power) || faultInKeys(sent, ['symbols', 'power', 'note']);
}

export function faultInGuesses(guesses: Partial<Bits>, { flows }: Protocol, node: string): Fault {
  if (!Array.isArray(guesses) || guesses.length > flows.length)
    return 'decode must return a list with an entry for each flow, such as [bits]';
  return firstFault(guesses, (bits: Uint8Array | undefined, flow) => {
    if (bits === undefined) return false;
    if (flows[flow].to !== node)
      return `decode gave bits for flow ${flow}, which ends at ${flows[flow].to}; give undefined for it`;
    if (bits?.length !== flows[flow].bits)
      return `decode gave ${bits?.length} bits for flow ${flow}, which has ${flows[flow].bits}`;
    for (let at = 0; at < bits.length; at++)
      if (bits[at] !== 0 && bits[at] !== 1) return `decode gave ${bits[at]} as bit ${at}; a bit is 0 or 1`;
    return false;
  });
}

export function faultInNode(
  node: SchemeNode | undefined,
  name: string,
  { flows }: Protocol,
  slots: readonly Slot[],
): Fault {
  if (!node) return 'node(name) must return an object';
  const functions = Object.fromEntries(Object.entries(node).filter(([, value]) => typeof value === 'function'));
  const misspelt = faultInKeys(functions, ['transmit', 'receive'], true);
  if (misspelt) return misspelt;
  if (!node.decode && flows.some(({ to }) => to === name)) return 'a flow ends here, so it needs decode(round)';
  return (
    !node.transmit &&
    slots.some(({ senders }) => senders.includes(name)) &&
    'it has a slot, so it needs transmit(slot, round)'
  );
}

export function faultInChannels(channels: readonly Channel[], nodes: readonly string[], rounds: number): Fault {
  if (!isCount(channels.length / rounds, 1, MAX_BITS)) return `it must give ${rounds} channels, one for each round`;
  const isSound = (channel: Channel): boolean =>
    nodes.every((a) => nodes.every((b) => a === b || channel.snr * (channel.gain(a, b) ?? 0) >= 0));
  return !channels.every(isSound) && 'snr and every gain must be 0 or more';
}
