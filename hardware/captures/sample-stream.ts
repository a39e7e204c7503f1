// From a capture's bytes to its samples, with the checks that only reading can make.
import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import { meanPower } from '../../src/dsp/level.js';
import { InputError } from '../../src/errors.js';
import { within } from '../files/content.js';
import type { Bytes, Extent } from '../files/extent.js';
import { type Datatype, decodeSamples } from './datatypes.js';
import type { Layout } from './description.js';

/** Beyond this, a product of two samples overflows 32-bit floats. */
const LARGEST_VALUE = 1e15;

/** Each extent without the part of a sample that it may end in. */
export function wholeExtents(extents: readonly Extent[], indexBytes: number): Extent[] {
  return extents.map((extent) => {
    const spare = extent.bytes % indexBytes;
    return spare > 0 ? { offset: extent.offset, bytes: extent.bytes - spare } : extent;
  });
}

function firstChannel(bytes: Uint8Array, sampleBytes: number, channels: number): Uint8Array {
  if (channels === 1) return bytes;
  const kept = new Uint8Array(bytes.length / channels);
  for (let to = 0, from = 0; to < kept.length; from += channels * sampleBytes) {
    for (let k = 0; k < sampleBytes; k++) kept[to++] = bytes[from + k];
  }
  return kept;
}

/** The bytes of `extents`. With a `sha512`, all of the data is read and hashed. */
export async function* verified(
  data: Bytes,
  extents: readonly Extent[] | undefined,
  sha512: string | undefined,
  onMismatch: () => void,
): AsyncGenerator<Uint8Array, void> {
  if (sha512 === undefined) return yield* data.read(extents);
  const hash = createHash('sha512');
  async function* hashed(): AsyncGenerator<Uint8Array, void> {
    for await (const piece of data.read()) {
      hash.update(piece);
      yield piece;
    }
  }
  yield* within(hashed(), extents);
  if (hash.digest('hex') !== sha512) onMismatch();
}

/** The first channel's samples. A last sample that is cut short is dropped. */
export async function* samplesIn(
  pieces: AsyncIterable<Uint8Array>,
  datatype: Datatype,
  channels: number,
): AsyncGenerator<Iq, void> {
  let rest: Uint8Array = new Uint8Array(0);
  for await (const piece of pieces) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, piece]) : piece;
    const whole = bytes.length - (bytes.length % (channels * datatype.sampleBytes));
    rest = bytes.subarray(whole);
    if (whole > 0)
      yield decodeSamples(firstChannel(bytes.subarray(0, whole), datatype.sampleBytes, channels), datatype);
  }
}

/** Gives signals and timers their turn between chunks. */
export async function* decodedSamples({ read }: NonNullable<Layout['decoded']>): AsyncGenerator<Iq, void> {
  for (const chunk of read()) {
    yield chunk;
    await setImmediate();
  }
}

/** A sample with a NaN is missing, and becomes zero. `onMissing` hears at the end how many there were. */
export async function* withoutNans(
  chunks: AsyncIterable<Iq>,
  name: string,
  onMissing: (count: number, first: number) => void,
): AsyncGenerator<Iq, void> {
  let [seen, missing, first] = [0, 0, 0];
  try {
    for await (const chunk of chunks) {
      const isSound = meanPower(chunk) < LARGEST_VALUE ** 2 / chunk.length;
      const samples = isSound ? chunk : chunk.slice();
      for (let at = 0; !isSound && at < samples.length; at += 2) {
        const size = Math.max(Math.abs(samples[at]), Math.abs(samples[at + 1]));
        if (size > LARGEST_VALUE) {
          throw new InputError(
            `${name}: sample ${seen + at / 2} is ${size}, which no radio gives; ` +
              'the capture is damaged, or is not in the format it was read as (pass --datatype)',
          );
        }
        if (!Number.isNaN(size)) continue;
        if (missing++ === 0) first = seen + at / 2;
        samples.fill(0, at, at + 2);
      }
      seen += sampleCount(samples);
      yield samples;
    }
  } finally {
    if (missing > 0) onMissing(missing, first);
  }
}
