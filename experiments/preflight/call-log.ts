// Records what a simulation gives to each node and what the node returns, so that the node can be run again alone.
import { createHash } from 'node:crypto';
import type { AnyProtocol, Reception, Round, SchemeNode } from '../../src/scheme/protocol.js';

type Node = SchemeNode<unknown>;

/** A round as the node saw it. A node may change what it receives, so `receptions` are copies from before that. */
interface SeenRound extends Omit<Round<unknown>, 'received'> {
  readonly receptions: Map<number, Reception | undefined>;
}

interface Call {
  readonly hook: keyof Node;
  readonly slot: number;
  readonly round: SeenRound;
  /** A hash of what it returned. */
  readonly result: string;
}

/** One node through one block. */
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

function called(node: Node, hook: keyof Node, slot: number, round: Round<unknown>): unknown {
  if (hook === 'transmit') return node.transmit?.(slot, round);
  if (hook === 'decode') return node.decode?.(round);
  const reception = round.received(slot);
  if (reception) node.receive?.(reception, round);
  return undefined;
}

function loggedNode(own: Node, log: NodeLog, observer: Observer): Node {
  let seen: SeenRound | undefined;
  const run = <T>(hook: keyof Node, slot: number, round: Round<unknown>): T => {
    const { number, attempt, slots, data } = round;
    if (seen?.number !== number) seen = { number, attempt, slots, data, receptions: new Map() };
    const { receptions } = seen;
    const received = (other: number): Reception | undefined => {
      const reception = round.received(other);
      if (!receptions.get(other)) receptions.set(other, structuredClone(reception));
      return reception;
    };
    const slotsBefore = hashOfValue(slots);
    const result = called(own, hook, slot, { ...round, received });
    if (hashOfValue(slots) !== slotsBefore) observer.onChangedSlots(log.name);
    observer.onResult(log.name, hook, slot, number, result);
    log.calls.push({ hook, slot, round: seen, result: hashOfValue(result) });
    return result as T;
  };
  return {
    transmit: own.transmit && ((slot, round) => run('transmit', slot, round)),
    receive: own.receive && (({ slot }, round) => run('receive', slot, round)),
    decode: own.decode && ((round) => run('decode', round.slots.length, round)),
  };
}

/** The same protocol, each of whose nodes adds its log to `logs`. */
export function logged(protocol: AnyProtocol, logs: NodeLog[], observer: Observer): AnyProtocol {
  return {
    ...protocol,
    node(name, softStore) {
      const log = { name, calls: [] };
      logs.push(log);
      return loggedNode(protocol.node(name, softStore), log, observer);
    },
  };
}

/** Whether a new node returns the same, when it gets the same calls and no other node runs. */
export function repeatsAlone(protocol: AnyProtocol, { name, calls }: NodeLog): boolean {
  const node = protocol.node(name, () => new Map());
  return calls.every(({ hook, slot, round, result }) => {
    // A slot has not been heard until it has ended.
    const last = hook === 'receive' ? slot : slot - 1;
    const received = (other: number): Reception | undefined =>
      other <= last ? round.receptions.get(other) : undefined;
    return hashOfValue(called(node, hook, slot, { ...round, received })) === result;
  });
}
