// The codecs that a header can name, and the choice among them.

import { concatenate, type Iq } from '../../dsp/iq.js';
import { packBits, unpackBits } from '../../fec/bits.js';
import { hardDecisions } from '../../modem/combining.js';
import { MCS_NAMES } from '../../modem/mcs.js';
import { McsCodec } from '../../modem/mcs-codec.js';
import { Modulation } from '../../modem/modulation.js';
import { type Observation, partOf } from '../../modem/observation.js';
import type { TwoWaySettings } from './settings.js';

export type FrameCodec = Pick<McsCodec, 'modulation' | 'symbols' | 'neededSnrDb' | 'codedBits' | 'encode' | 'decode'>;

/** One of the MAC's frames. The code adds a CRC of its own, by which a relay can check the XOR of two. */
export const DATA_BITS = 1504;
const BPSK = new Modulation('bpsk');

/** It has no CRC, so every decision is forwarded. */
const UNCODED: FrameCodec = {
  modulation: BPSK,
  symbols: DATA_BITS,
  neededSnrDb: Number.POSITIVE_INFINITY,
  codedBits: (bytes) => unpackBits(bytes, DATA_BITS),
  encode: (bytes) => BPSK.modulate(unpackBits(bytes, DATA_BITS)),
  decode: (llrs) => ({ bytes: packBits(hardDecisions(llrs)), ok: true }),
};

/** By their numbers in a header. */
export const CODECS: readonly FrameCodec[] = [...MCS_NAMES.map((name) => new McsCodec(name)), UNCODED];

/** Until an SNR is reported; and the slowest, at which a full round still fits a burst. */
const [FIRST, SLOWEST] = ['qpsk-1/2', 'qpsk-1/4'].map((name) => MCS_NAMES.indexOf(name));
const MARGIN_DB = 1;

/** The one that takes the most symbols with these settings. */
export function slowestCodec({ mcs }: TwoWaySettings): number {
  return mcs === 'auto' ? SLOWEST : mcs === undefined ? MCS_NAMES.length : MCS_NAMES.indexOf(mcs);
}

/** The fastest that a link of this SNR carries. `extraDb` is what the link needs besides. */
export function codecFor(
  settings: TwoWaySettings,
  snrDb: number | undefined,
  extraDb: (codec: FrameCodec) => number = () => 0,
): number {
  if (settings.mcs !== 'auto') return slowestCodec(settings);
  if (snrDb === undefined) return FIRST;
  const fits = (codec: FrameCodec): boolean => codec.neededSnrDb + extraDb(codec) + MARGIN_DB <= snrDb;
  return CODECS.reduce(
    (best, codec, number) => (fits(codec) && codec.symbols < CODECS[best].symbols ? number : best),
    SLOWEST,
  );
}

export function encodeAll(codec: FrameCodec, frames: readonly Uint8Array[]): Iq {
  return concatenate(frames.map((bytes) => codec.encode(bytes)));
}

/** Of the frame at this place in a burst. */
export function llrsAt({ modulation, symbols }: FrameCodec, heard: Observation, place: number): Float32Array {
  return modulation.llrs(partOf(heard, place * symbols, (place + 1) * symbols));
}

export function xorOf(a: Uint8Array, b: Uint8Array): Uint8Array {
  return a.map((byte, at) => byte ^ b[at]);
}
