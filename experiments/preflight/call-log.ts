// Records what a simulation gives to each node and what the node returns, so that the node can be run again alone.

import { createHash } from 'node:crypto';
import type { Csi } from '../../src/channel/model.js';
import type { Frame } from '../../src/mac/frame.js';
import type { AnyProtocol, PlanRequest, Reception, Round, SchemeNode } from '../../src/scheme/protocol.js';

type Node = SchemeNode<unknown>;
type Hook = Exclude<keyof Node, 'report'>;

/** A round as the node saw it. A node may change what it receives, so `receptions` are copies from before that. */
interface SeenRound extends Omit<Round<unknown>, 'received' | 'take' | 'deliver' | 'record'> {
  readonly receptions: Map<number, Reception | undefined>;
}

interface Call {
  readonly hook: Hook;
  readonly slot: number;
  readonly round: SeenRound;
  /** For `receive`. */
  readonly reception?: Reception;
  /** What each of its calls to `take` gave. */
  readonly taken: readonly (readonly Frame[])[];
  /** A hash of what it returned, delivered and recorded. */
  readonly result: string;
}

/** One node through one block, or one run. */
export interface NodeLog {
  readonly name: string;
  readonly calls: Call[];
}

export interface Observer {
  onResult(node: string, hook: keyof Node, slot: number, round: number, result: unknown): void;
  onChangedSlots(node: string): void;
}

export function hashOfValue(value: unknown): string {
  const hash = createHash('sha256');
  const seen = new Set<unknown>();
  const visit = (each: unknown): void => {
    if (ArrayBuffer.isView(each)) hash.update(new Uint8Array(each.buffer, each.byteOffset, each.byteLength));
    else if (typeof each !== 'object' || each === null) hash.update(`${String(each)},`);
    else if (!seen.has(each)) {
      seen.add(each);
      for (const part of Object.values(each)) visit(part);
      seen.delete(each);
    }
  };
  visit(value);
  return hash.digest('hex');
}

/** Gives what the hook returned, and what it delivered. */
function called(
  node: Node,
  { hook, slot, reception }: Pick<Call, 'hook' | 'slot' | 'reception'>,
  round: Round<unknown>,
): { result: unknown; hash: string } {
  const delivered: unknown[] = [];
  const deliver: Round['deliver'] = (frame, guess) => {
    delivered.push(frame, guess);
    round.deliver(frame, guess);
  };
  const record: Round['record'] = (name, value) => {
    delivered.push(name, value);
    round.record(name, value);
  };
  const view = { ...round, deliver, record };
  let result: unknown;
  if (hook === 'transmit') result = node.transmit?.(slot, view);
  else if (hook === 'decode') result = node.decode?.(view);
  else if (reception) node.receive?.(reception, view);
  return { result, hash: hashOfValue([result, delivered]) };
}

function loggedNode(own: Node, log: NodeLog, observer: Observer): Node {
  let seen: SeenRound | undefined;
  const run = <T>(hook: Hook, slot: number, round: Round<unknown>, reception?: Reception): T => {
    const { number, attempt, slots, data } = round;
    if (seen?.number !== number) seen = { number, attempt, slots, data, receptions: new Map() };
    const { receptions } = seen;
    const received = (other: number): Reception | undefined => {
      const reception = round.received(other);
      if (!receptions.get(other)) receptions.set(other, structuredClone(reception));
      return reception;
    };
    const slotsBefore = hashOfValue(slots);
    const taken: (readonly Frame[])[] = [];
    const take: Round['take'] = (flow, count) => taken[taken.push(round.take(flow, count)) - 1];
    const call = { hook, slot, reception: structuredClone(reception), taken };
    const { result, hash } = called(own, { hook, slot, reception }, { ...round, received, take });
    if (hashOfValue(slots) !== slotsBefore) observer.onChangedSlots(log.name);
    observer.onResult(log.name, hook, slot, number, result);
    log.calls.push({ ...call, round: seen, result: hash });
    return result as T;
  };
  return {
    transmit: own.transmit && ((slot, round) => run('transmit', slot, round)),
    receive: own.receive && ((reception, round) => run('receive', reception.slot, round, reception)),
    decode: own.decode && ((round) => run('decode', round.slots.length, round)),
    report: own.report,
  };
}

/** What a simulation gave to the nodes and to the planner, and what those returned. */
export interface CallLog {
  readonly nodes: NodeLog[];
  readonly plans: { readonly csi: Csi; readonly request: PlanRequest; readonly result: string }[];
}

/** The same protocol, whose calls go into `log`. */
export function logged(protocol: AnyProtocol, { nodes, plans }: CallLog, observer: Observer): AnyProtocol {
  return {
    ...protocol,
    node(name, softStore) {
      const log = { name, calls: [] };
      nodes.push(log);
      return loggedNode(protocol.node(name, softStore), log, observer);
    },
    plan:
      protocol.plan &&
      ((csi, request) => {
        const before = structuredClone(request);
        const slots = protocol.plan?.(csi, request);
        plans.push({ csi, request: before, result: hashOfValue(slots) });
        return slots;
      }),
  };
}

/** Whether a new protocol's planner returns the same, when it gets the same calls and no node runs. */
export function plansAlone(protocol: AnyProtocol, { plans }: CallLog): boolean {
  return plans.every(({ csi, request, result }) => hashOfValue(protocol.plan?.(csi, request)) === result);
}

/** Whether a new node returns the same, when it gets the same calls and no other node runs. */
export function repeatsAlone(protocol: AnyProtocol, { name, calls }: NodeLog): boolean {
  const node = protocol.node(name, () => new Map());
  return calls.every((call) => {
    const { hook, slot, round, taken, result } = call;
    // A slot has not been heard until it has ended.
    const last = hook === 'receive' ? slot : slot - 1;
    const received = (other: number): Reception | undefined =>
      other <= last ? round.receptions.get(other) : undefined;
    const left = [...taken];
    return (
      called(node, call, { ...round, received, take: () => left.shift() ?? [], deliver() {}, record() {} }).hash ===
      result
    );
  });
}
