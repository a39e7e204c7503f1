import { InputError } from '../../src/errors.js';
import { addressText, parseAddress } from '../net/address.js';
import type { RadioName } from '../radio-name.js';

/** Our end's socket, the usual one first. GNU Radio's block has the other of the pair: push, pub or rep for a source. */
const PATTERNS = { rx: ['pull', 'sub', 'req'], tx: ['push', 'pub', 'rep'] } as const;
type Direction = keyof typeof PATTERNS;

export interface Endpoint<D extends Direction> {
  readonly pattern: (typeof PATTERNS)[D][number];
  readonly url: string;
}

function urlOf(text: string): string | undefined {
  if (/^ipc:\/\/./.test(text)) return text;
  try {
    const address = parseAddress(text.replace(/^tcp:\/\//i, '').replace(/^\*:/, '0.0.0.0:'));
    // ZeroMQ binds to addresses and interfaces, and not to names.
    const host = address.host === 'localhost' ? '127.0.0.1' : address.host;
    return address.port > 0 ? `tcp://${addressText({ ...address, host })}` : undefined;
  } catch {
    return undefined;
  }
}

/** From `zmq:[PATTERN:]ENDPOINT`; or, for a node that goes both ways, from `zmq:rx=...,tx=...`. */
export function endpointOf<D extends Direction>(
  { args, text }: RadioName,
  direction: D,
  bothWays: boolean,
): Endpoint<D> {
  const parts = args
    .split(',')
    .map((part) => /^\s*(?:(rx|tx)=)?(?:(pu(?:ll|sh|b)|sub|re[qp]):)?(.*?)\s*$/is.exec(part) ?? []);
  const labelled = parts.find(([, label]) => label?.toLowerCase() === direction);
  const [, , named, rest] = labelled ?? (parts.length === 1 && !parts[0][1] && !bothWays ? parts[0] : []);
  const url = rest && urlOf(rest);
  if (!url) {
    const example = bothWays ? 'rx=tcp://127.0.0.1:5556,tx=tcp://127.0.0.1:5555' : 'tcp://127.0.0.1:5555';
    throw new InputError(
      `${text} has no endpoint to ${direction === 'rx' ? 'receive from' : 'send to'}; write it as zmq:${example}`,
    );
  }
  const patterns: readonly Endpoint<D>['pattern'][] = PATTERNS[direction];
  const pattern = patterns.find((each) => each === (named?.toLowerCase() ?? patterns[0]));
  if (pattern) return { pattern, url };
  throw new InputError(
    `${text} names our end's socket, which to ${direction === 'rx' ? 'receive' : 'send'} is ${patterns.join(' or ')}`,
  );
}
