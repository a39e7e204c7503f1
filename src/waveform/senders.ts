// The numbers by which a header names its sender.

export const BASE_STATION = 0;

export const RELAY = 1;

const numbered = (kind: string, count: number): string[] => Array.from({ length: count }, (_, k) => `${kind}${k + 1}`);

/** By their numbers. */
const KNOWN_NODES = ['bs', 'relay', ...numbered('user', 99), ...numbered('relay', 25), 'source', 'destination'];

/** The sender's number of the node at this place in a protocol. */
export function senderOf(name: string, place: number): number {
  return KNOWN_NODES.includes(name) ? KNOWN_NODES.indexOf(name) : KNOWN_NODES.length + place;
}

export function nodeOf(sender: number, nodes: readonly string[]): string | undefined {
  return nodes.find((name, place) => senderOf(name, place) === sender);
}

export function senderName(sender: number): string {
  return KNOWN_NODES[sender] ?? `node${sender - KNOWN_NODES.length + 1}`;
}
