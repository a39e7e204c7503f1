// Checks every call into a user's protocol, so that a mistake is reported with its node, its slot and its line.

import type { Channel } from '../src/channel/model.js';
import { InputError, requireInteger } from '../src/errors.js';
import {
  type Bits,
  fixedSlots,
  type Protocol,
  type Round,
  type SchemeNode,
  type Slot,
  type Transmission,
  transmissionsOf,
} from '../src/scheme/protocol.js';
import { SymbolEnergy } from '../src/scheme/symbol-energy.js';
import type { UserModule } from '../src/scheme/user-code.js';
import * as validation from '../src/scheme/validation.js';

type Blame = UserModule['blame'];

/** A mean energy above this limit is refused, once so many rounds have shown it. */
const ENERGY = { limit: 1.5, rounds: 32 };

/** Runs `run`, which calls the user's function `culprit`, and checks what it gives. */
export function guarded<T>(
  blame: Blame,
  where: string,
  culprit: unknown,
  run: () => T,
  faultIn?: (result: T) => validation.Fault,
): T {
  let [result, fault]: [T | undefined, validation.Fault] = [undefined, false];
  try {
    result = run();
    fault = (result instanceof Promise && 'this function must not be async') || faultIn?.(result);
  } catch (error) {
    throw blame(where, culprit, error);
  }
  if (fault) throw blame(`${where}: ${fault}`, culprit);
  return result;
}

/** A misspelt node would otherwise read as a link that does not exist. */
function guardedCsi(csi: Channel, nodes: readonly string[]): Channel {
  const checked =
    <T>(name: string, read: (from: string, to: string) => T) =>
    (from: string, to: string): T => {
      for (const node of [from, to])
        if (!nodes.includes(node))
          throw new InputError(`csi.${name}: ${node} is no node; choose from ${nodes.join(', ')}`);
      return read.call(csi, from, to);
    };
  const { snr, gain, coefficient } = csi;
  return { ...csi, snr, gain: checked('gain', gain), coefficient: coefficient && checked('coefficient', coefficient) };
}

function isBits(data: unknown, { flows }: Protocol): data is Bits {
  return (
    Array.isArray(data) &&
    data.length === flows.length &&
    data.every((bits, flow) => bits instanceof Uint8Array && [0, flows[flow].bits].includes(bits.length))
  );
}

interface NodeGuard {
  readonly protocol: Protocol;
  readonly blame: Blame;
  /** By slot. They outlive the node. */
  readonly energies: readonly SymbolEnergy[];
  readonly ownFormat: boolean;
}

/** Arrays are copied in both directions, so that a node may change or reuse its own. */
function guardedNode(own: SchemeNode, name: string, { protocol, blame, energies, ownFormat }: NodeGuard): SchemeNode {
  const faultInEnergy = ([first]: readonly Transmission[], slot: number, round: number): validation.Fault => {
    if (first) energies[slot].add(round, first.symbols);
    return energies[slot].exceeds(ENERGY.limit, ENERGY.rounds) && `transmit gave ${energies[slot]}`;
  };
  let hasTaken = false;
  const copied = (round: Round): Round => ({
    ...round,
    data: isBits(round.data, protocol) ? round.data.map((bits) => bits.slice()) : round.data,
    received: (slot) => round.received(requireInteger('the slot', slot, 0, round.slots.length - 1)),
    take(flow, count) {
      const frames = round.take(flow, count);
      hasTaken ||= frames.length > 0;
      return frames.map((frame) => ({ ...frame, bytes: frame.bytes.slice() }));
    },
    deliver: (frame, guess) =>
      round.deliver(frame, guess?.bytes instanceof Uint8Array ? { ...guess, bytes: guess.bytes.slice() } : guess),
  });
  const node: Required<SchemeNode> = {
    transmit(slot, round) {
      hasTaken = false;
      const faultIn = (sent: ReturnType<typeof node.transmit>): validation.Fault => {
        const all = [sent || []].flat();
        if (hasTaken && all.length > 0 && all.every((each) => each?.symbols && !each.frames))
          return 'it took frames and listed none; return { symbols, frames }';
        // The instances of a scheme of bits share bursts, so each has only one.
        if (all.length > 1 && !ownFormat && isBits(round.data, protocol))
          return 'transmit must return nothing, or { symbols } for one burst';
        return (
          validation.faultInTransmissions(all, round.slots[slot], protocol, ownFormat) ||
          faultInEnergy(all, slot, round.number)
        );
      };
      const sent = guarded(
        blame,
        `node ${name}, slot ${slot}`,
        own.transmit,
        () => own.transmit?.(slot, copied(round)),
        faultIn,
      );
      const copies = transmissionsOf(sent).map((each) => ({
        ...each,
        symbols: each.symbols.slice(),
        note: each.note?.slice(),
        frames: each.frames?.slice(),
      }));
      return copies.length > 1 ? copies : copies[0];
    },
    receive: (burst, round) =>
      guarded(blame, `node ${name}, slot ${burst.slot}`, own.receive, () => own.receive?.(burst, copied(round))),
    decode(round) {
      const where = `node ${name}, after slot ${round.slots.length - 1}`;
      const run = () => own.decode?.(copied(round));
      // Data of another kind than bits is for the scheme's own `testData` or format to judge.
      if (!isBits(round.data, protocol)) return guarded(blame, where, own.decode, run);
      // Those may also take soft decisions at bits.
      const isSoft = (all: unknown): boolean =>
        (ownFormat || protocol.testData !== undefined) &&
        !(Array.isArray(all) && all.every((bits) => !bits || bits instanceof Uint8Array));
      const guesses = guarded(
        blame,
        where,
        own.decode,
        run,
        (all) => !isSoft(all) && validation.faultInGuesses(all as Bits, protocol, name),
      );
      return isSoft(guesses) ? guesses : guesses?.map((bits) => bits && Uint8Array.from(bits));
    },
  };
  return {
    transmit: own.transmit && node.transmit,
    receive: own.receive && node.receive,
    decode: own.decode && node.decode,
  };
}

/** `maker` is the function that made the protocol. With `ownFormat` it has a `LinkFormat`, which sets its own limits. */
export function guardedProtocol(
  protocol: Protocol,
  blame: Blame,
  maker: unknown,
  ownFormat: boolean = false,
): Protocol {
  if (!ownFormat) guarded(blame, 'the protocol', maker, () => protocol, validation.faultInOutline);
  const { nodes, flows, plan, channel, theory, outage, capacity } = protocol;
  const slotsIn = (round: number, first?: readonly Slot[]): readonly Slot[] => {
    const check = (slots: readonly Slot[]) => !ownFormat && validation.faultInSlots(protocol, slots, first);
    return guarded(blame, 'the schedule', maker, () => fixedSlots(protocol, round), check);
  };
  const first = slotsIn(0);
  const energies = nodes.map(() => first.map(() => new SymbolEnergy()));
  const checked: Required<
    Pick<Protocol, 'node' | 'plan' | 'theory' | 'outage' | 'capacity' | 'channel' | 'testFrame'>
  > = {
    node(name, softStore) {
      const check = (node: SchemeNode) => validation.faultInNode(node, name, protocol, first);
      const own = guarded(blame, `node ${name}`, protocol.node, () => protocol.node(name, softStore), check);
      return guardedNode(own, name, { protocol, blame, energies: energies[nodes.indexOf(name)], ownFormat });
    },
    plan(csi, request) {
      const check = (slots?: readonly Slot[]) => slots && validation.faultInPlan(protocol, slots, request.round);
      return guarded(blame, 'the plan', plan, () => protocol.plan?.(guardedCsi(csi, nodes), request), check);
    },
    theory(csi, slots) {
      const check = (rates: readonly number[]) =>
        !flows.every((_, k) => rates[k] >= 0 && rates[k] <= 1) && 'it must give a BER from 0 to 1 for each flow';
      return guarded(blame, 'the theory', theory, () => protocol.theory?.(guardedCsi(csi, nodes), slots) ?? [], check);
    },
    outage(csi, slots) {
      const check = (states: readonly boolean[]) =>
        !flows.every((_, k) => typeof states[k] === 'boolean') && 'it must give true or false for each flow';
      return guarded(blame, 'the outage', outage, () => protocol.outage?.(guardedCsi(csi, nodes), slots) ?? [], check);
    },
    capacity(csi) {
      const check = (limits: readonly number[]) =>
        !flows.every((_, k) => limits[k] >= 0 && Number.isFinite(limits[k])) &&
        'it must give a number from 0 up for each flow';
      return guarded(blame, 'the capacity', capacity, () => protocol.capacity?.(guardedCsi(csi, nodes)) ?? [], check);
    },
    testFrame(random) {
      const check = (bytes: Uint8Array) =>
        !(bytes instanceof Uint8Array && flows.every(({ bits }) => bits === 8 * bytes.length)) &&
        "it must give a Uint8Array of a frame's size";
      return guarded(blame, 'testFrame', protocol.testFrame, () => protocol.testFrame?.(random) as Uint8Array, check);
    },
    channel(trial) {
      const run = () => [...(protocol.channel?.(trial) ?? [])];
      return guarded(blame, 'the channel', maker, run, (all) => validation.faultInChannels(all, nodes, trial.rounds));
    },
  };
  return {
    ...protocol,
    slots: typeof protocol.slots === 'function' ? (round) => slotsIn(round, first) : first,
    node: checked.node,
    plan: plan && checked.plan,
    theory: theory && checked.theory,
    outage: outage && checked.outage,
    capacity: capacity && checked.capacity,
    channel: channel && checked.channel,
    testFrame: protocol.testFrame && checked.testFrame,
  };
}
