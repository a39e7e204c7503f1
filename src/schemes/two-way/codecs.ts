// The codecs that a header can name, and the choice among them.

import { concatenate, type Iq } from '../../dsp/iq.js';
import { packBits, unpackBits } from '../../fec/bits.js';
import { FRAME_BYTES } from '../../mac/transfer.js';
import { hardDecisions } from '../../modem/combining.js';
import { MCS_TABLE } from '../../modem/mcs.js';
import { McsCodec } from '../../modem/mcs-codec.js';
import { Modulation } from '../../modem/modulation.js';
import { type Observation, partOf } from '../../modem/observation.js';
import type { TwoWaySettings } from './settings.js';

/** 188 bytes as they were sent, or a receiver's best guess at them. */
export interface Frame {
  readonly bytes: Uint8Array;
  readonly ok: boolean;
}

export type Codec = Pick<McsCodec, 'modulation' | 'symbols' | 'neededSnrDb' | 'codedBits' | 'encode' | 'decode'>;

export const FRAME_BITS = 8 * FRAME_BYTES;
const BPSK = new Modulation('bpsk');

/** It has no CRC, so every decision is forwarded. */
const UNCODED: Codec = {
  modulation: BPSK,
  symbols: FRAME_BITS,
  neededSnrDb: Number.POSITIVE_INFINITY,
  codedBits: (bytes) => unpackBits(bytes, FRAME_BITS),
  encode: (bytes) => BPSK.modulate(unpackBits(bytes, FRAME_BITS)),
  decode: (llrs) => ({ bytes: packBits(hardDecisions(llrs)), ok: true }),
};

const NAMES = [...MCS_TABLE.keys()];
/** By their numbers in a header. */
export const CODECS: readonly Codec[] = [...NAMES.map((name) => new McsCodec(name)), UNCODED];

/** Until an SNR is reported; and the slowest, at which a full round still fits a burst. */
const [FIRST, SLOWEST] = ['qpsk-1/2', 'qpsk-1/4'].map((name) => NAMES.indexOf(name));
const MARGIN_DB = 1;

/** The one that takes the most symbols with these settings. */
export function slowestCodec({ mcs }: TwoWaySettings): number {
  return mcs === 'auto' ? SLOWEST : mcs === undefined ? NAMES.length : NAMES.indexOf(mcs);
}

/** The fastest that a link of this SNR carries. `extraDb` is what the link needs besides. */
export function codecFor(
  settings: TwoWaySettings,
  snrDb: number | undefined,
  extraDb: (codec: Codec) => number = () => 0,
): number {
  if (settings.mcs !== 'auto') return slowestCodec(settings);
  if (snrDb === undefined) return FIRST;
  const fits = (codec: Codec): boolean => codec.neededSnrDb + extraDb(codec) + MARGIN_DB <= snrDb;
  return CODECS.reduce(
    (best, codec, number) => (fits(codec) && codec.symbols < CODECS[best].symbols ? number : best),
    SLOWEST,
  );
}

export function encodeAll(codec: Codec, frames: readonly Frame[]): Iq {
  return concatenate(frames.map(({ bytes }) => codec.encode(bytes)));
}

/** Every whole frame in it. */
export function decodeAll(codec: Codec, heard: Observation): Frame[] {
  return Array.from({ length: Math.floor(heard.gains.length / codec.symbols) }, (_, k) =>
    codec.decode(codec.modulation.llrs(partOf(heard, k * codec.symbols, (k + 1) * codec.symbols))),
  );
}

export function xorOf(a: Frame, b: Frame): Frame {
  return { bytes: a.bytes.map((byte, at) => byte ^ b.bytes[at]), ok: a.ok && b.ok };
}
