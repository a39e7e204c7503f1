import type { Iq } from '../../dsp/iq.js';
import { qppInterleaver, spread, unpunctured } from '../../fec/bit-order.js';
import { CRC_BYTES, passesCrc, withCrc } from '../../fec/crc32.js';
import { type TurboCode, TurboEncoder } from '../../fec/turbo-code.js';
import { TurboDecoder } from '../../fec/turbo-decoder.js';
import { QPSK } from '../../modem/constellation.js';
import { mapQpsk } from '../../modem/mapper.js';
import type { Observation } from '../../modem/observation.js';
import { demap, llrsOf } from '../../modem/soft-metrics.js';
import { HEADER_SYMBOLS, MAX_SENDERS } from './format.js';

export const DETAIL_BYTES = 15;
export const HEADER_BYTES = 32;
const DETAILS_AT = HEADER_BYTES - CRC_BYTES - DETAIL_BYTES;

/** In the scheme's byte: the last of the details holds an `Overlap`. */
const OVERLAPS = 0x80;

/** A sender's place, from 0, among the `count` that send at once. */
export interface Overlap {
  readonly place: number;
  readonly count: number;
}

/** What a burst says about itself. */
export interface Header {
  readonly scheme: number;
  /** 0 is the base station, 1 the relay, 1 + n user n, 100 + n relay n, 126 a source, 127 a destination, and 128 + k any other node, at place k in its protocol. */
  readonly sender: number;
  readonly transferId: number;
  readonly sequence: number;
  readonly payloadSymbols: number;
  /** 15 bytes whose meaning is the scheme's. */
  readonly details: Uint8Array;
  readonly overlap?: Overlap;
  /** More bytes for the scheme, which make this a burst of format version 2. They arrive followed by zeros. */
  readonly extension?: Uint8Array;
}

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

/** Rate 1/3 sent three times, so that the header outlives the data by about 8 dB. */
const CODE: TurboCode = {
  polynomials: '15/17',
  interleaver: qppInterleaver(8 * HEADER_BYTES, 15, 32),
  sent: spread(unpunctured(8 * HEADER_BYTES), 301, 3),
};
const encoder = new TurboEncoder(CODE);
const decoder = new TurboDecoder(CODE, { iterations: 16, extrinsicScaling: 0.75 });

export function packHeader(header: Header): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES - CRC_BYTES);
  const fields = new DataView(bytes.buffer);
  bytes.set([header.extension ? 2 : 1, header.scheme, header.sender]);
  fields.setUint32(3, header.transferId);
  fields.setUint32(7, header.sequence);
  fields.setUint16(11, header.payloadSymbols);
  bytes.set(header.details, DETAILS_AT);
  if (header.overlap) {
    bytes[1] |= OVERLAPS;
    bytes[bytes.length - 1] = (header.overlap.place << 4) | header.overlap.count;
  }
  return withCrc(bytes);
}

/** Undefined if the header is of another format version. An extension is still empty, and counts among the payload's symbols. */
export function unpackHeader(bytes: Uint8Array): Header | undefined {
  const fields = new DataView(bytes.buffer, bytes.byteOffset);
  const extended = bytes[0] === 2 && !(bytes[1] & OVERLAPS) && fields.getUint16(11) >= HEADER_SYMBOLS;
  if (bytes[0] !== 1 && !extended) return undefined;
  const last = bytes[DETAILS_AT + DETAIL_BYTES - 1];
  const overlap = bytes[1] & OVERLAPS ? { place: last >> 4, count: last & 0xf } : undefined;
  if (overlap && !(overlap.place < overlap.count && overlap.count <= MAX_SENDERS)) return undefined;
  return {
    ...(overlap && { overlap }),
    ...(extended && { extension: new Uint8Array(0) }),
    scheme: bytes[1] & ~OVERLAPS,
    sender: bytes[2],
    transferId: fields.getUint32(3),
    sequence: fields.getUint32(7),
    payloadSymbols: fields.getUint16(11),
    details: bytes.slice(DETAILS_AT, DETAILS_AT + DETAIL_BYTES),
  };
}

export function modulateHeader(bytes: Uint8Array): Iq {
  return mapQpsk(encoder.encode(bytes));
}

/** The header's bytes, if they pass their CRC. */
export function demodulateHeader(heard: Observation): Uint8Array | undefined {
  const { bytes, accepted } = decoder.decode(llrsOf(demap(heard, QPSK), QPSK.baseUser), passesCrc);
  return accepted ? bytes : undefined;
}
