// The relay's burst. With one codec for both users, frames of the same number are XORed. With two, the users share a
// hierarchical constellation, so that the weaker link does not set both rates.
import type { Iq } from '../../dsp/iq.js';
import { type PerUser, perUser } from '../../modem/hierarchy.js';
import type { Observation } from '../../modem/observation.js';
import { CODECS, type Codec, decodeAll, encodeAll, type Frame, xorOf } from './codecs.js';
import { type Note, placesIn } from './note.js';

/** One user's frames, by their numbers in its burst. */
export type Frames = readonly (Frame | undefined)[];

/** What a relay has of a round. Where it knows only two frames' XOR, that is user 1's, and user 2's is zeros. */
export type Held = PerUser<Frames>;

export function masksOf(held: Held): PerUser<number> {
  return perUser((user) => held[user - 1].reduce((mask, frame, place) => (frame?.ok ? mask | (1 << place) : mask), 0));
}

const axisBitsOf = ({ modulation }: Codec): number => modulation.bitsPerSymbol / 2;
const grayOf = (level: number): number => level ^ (level >> 1);
const levelOf = (label: number): number => label ^ (label >> 1) ^ (label >> 2) ^ (label >> 3);

/** The amplitudes of 2^bits even levels, for symbols of unit energy. */
function amplitudesOf(bits: number): number[] {
  const count = 2 ** bits;
  return Array.from({ length: count }, (_, level) => (count - 1 - 2 * level) * Math.sqrt(1.5 / (count * count - 1)));
}

/** For each axis, how many of 2^bits levels these frames move it on by. A codec with fewer bits takes larger steps. */
function stepsOf(codec: Codec, frames: readonly Frame[], bits: number): Uint8Array {
  const [own, steps] = [axisBitsOf(codec), new Uint8Array(2 * codec.symbols * frames.length)];
  frames.forEach(({ bytes }, k) => {
    const coded = codec.codedBits(bytes);
    for (let axis = 0, at = 0; axis < 2 * codec.symbols; axis++) {
      let label = 0;
      for (let bit = 0; bit < own; bit++) label = 2 * label + coded[at++];
      steps[2 * codec.symbols * k + axis] = levelOf(label) << (bits - own);
    }
  });
  return steps;
}

/** Max-log LLRs of one frame, from axis `first` on. The other user's steps are `known`, so only 2^own of the levels can be. */
function llrsGiven(
  { symbols, gains, noiseVariance }: Observation,
  codec: Codec,
  first: number,
  known: Uint8Array,
  bits: number,
): Float32Array {
  const [own, amplitudes] = [axisBitsOf(codec), amplitudesOf(bits)];
  const [llrs, nearest] = [new Float32Array(2 * codec.symbols * own), new Float64Array(2 * own)];
  for (let axis = first, at = 0; at < llrs.length; axis++) {
    nearest.fill(Number.POSITIVE_INFINITY);
    for (let level = 0; level < 2 ** own; level++) {
      const sent = amplitudes[((level << (bits - own)) + (known[axis] ?? 0)) % amplitudes.length];
      const distance = (symbols[axis] - gains[axis >> 1] * sent) ** 2;
      for (let bit = 0; bit < own; bit++) {
        const place = 2 * bit + ((grayOf(level) >> (own - 1 - bit)) & 1);
        nearest[place] = Math.min(nearest[place], distance);
      }
    }
    for (let bit = 0; bit < own; bit++) llrs[at++] = (nearest[2 * bit + 1] - nearest[2 * bit]) / noiseVariance || 0;
  }
  return llrs;
}

const isHierarchical = ({ masks, codecs }: Note): boolean => masks[0] > 0 && masks[1] > 0 && codecs[0] !== codecs[1];
const bitsOf = ({ codecs }: Note): number => Math.max(...codecs.map((number) => axisBitsOf(CODECS[number])));
const inMask = (frames: Frames, mask: number): Frame[] => placesIn(mask).flatMap((place) => frames[place] ?? []);

/** In the hierarchical one, an axis's level is the sum of both users' steps, modulo the number of levels. For QPSK that is their XOR. */
export function broadcast(held: Held, note: Note): Iq {
  const { masks, codecs } = note;
  if (!isHierarchical(note)) {
    const sums = placesIn(masks[0] | masks[1]).map((place) =>
      [0, 1].flatMap((user) => inMask(held[user], masks[user] & (1 << place))).reduce(xorOf),
    );
    return encodeAll(CODECS[codecs[masks[0] > 0 ? 0 : 1]], sums);
  }
  const amplitudes = amplitudesOf(bitsOf(note));
  const [a, b] = [0, 1].map((user) => stepsOf(CODECS[codecs[user]], inMask(held[user], masks[user]), bitsOf(note)));
  return new Float32Array(Math.max(a.length, b.length)).map(
    (_, axis) => amplitudes[((a[axis] ?? 0) + (b[axis] ?? 0)) % amplitudes.length],
  );
}

/** The frames of user `from`, counted from 0, for the other one, whose `own` these are. */
export function receivedFrames(heard: Observation, note: Note, from: number, own: Frames): Frames {
  const { masks, codecs } = note;
  const [codec, frames]: [Codec, (Frame | undefined)[]] = [CODECS[codecs[from]], []];
  if (masks[from] === 0) return frames;
  if (!isHierarchical(note)) {
    const sums = decodeAll(codec, heard);
    placesIn(masks[0] | masks[1]).forEach((place, k) => {
      const [wanted, mixed] = [from, 1 - from].map((user) => (masks[user] >> place) & 1);
      if (wanted && sums[k]) frames[place] = mixed ? own[place] && xorOf(sums[k], own[place]) : sums[k];
    });
    return frames;
  }
  const known = stepsOf(CODECS[codecs[1 - from]], inMask(own, masks[1 - from]), bitsOf(note));
  for (const [k, place] of placesIn(masks[from]).entries())
    frames[place] = codec.decode(llrsGiven(heard, codec, 2 * k * codec.symbols, known, bitsOf(note)));
  return frames;
}
