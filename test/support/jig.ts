// The one jig through which every block goes: its output must not depend on how its input was cut.
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { type OperatorFunction, tap } from 'rxjs';
import { expect } from 'vitest';
import type { UserData } from '../../blocks/byte-source.js';
import type { FrameBatch } from '../../src/downlink/frame-batch.js';
import { concatenate } from '../../src/dsp/iq.js';
import { run } from './signals.js';

/** Cuts a stream anew, into pieces of the sizes that `next` gives. */
type Cutter<T> = (chunks: T[], next: () => number) => T[];

export const cutSamples: Cutter<Float32Array> = (chunks, next) => {
  const whole = concatenate(chunks);
  const pieces = [];
  for (let at = 0; at < whole.length; at += pieces[pieces.length - 1].length)
    pieces.push(whole.slice(at, at + 2 * next()));
  return pieces;
};

/** Each user's bytes at a pace of their own. */
export const cutBytes: Cutter<UserData> = (chunks, next) => {
  const files = [0, 1].map((k) => Buffer.concat(chunks.map(({ bytes }) => bytes[k])));
  const pieces: UserData[] = [];
  while (files.some(({ length }) => length > 0)) {
    const [first, second] = files.map((file) => file.subarray(0, next()));
    pieces.push({ transfer: chunks[0].transfer, bytes: [first, second] });
    files[0] = files[0].subarray(first.length);
    files[1] = files[1].subarray(second.length);
  }
  return pieces;
};

export function cutRuns<T>(runs: FrameBatch<T>[], next: () => number) {
  return runs.flatMap((whole) => {
    const pieces = [];
    for (let at = 0; at < whole.frames.length; at += pieces[pieces.length - 1].frames.length) {
      pieces.push({ ...whole, frames: whole.frames.slice(at, at + (next() % 5)) });
    }
    return pieces;
  });
}

/** For a stream of bursts or packets, each of which is one indivisible chunk. */
export function uncut<T>(chunks: T[]) {
  return chunks;
}

export function framesOf<T>(runs: FrameBatch<T>[]) {
  return runs.flatMap(({ frames, ...rest }) => frames.map((frame) => ({ ...rest, ...frame })));
}

/** Bit for bit, and far quicker than a deep comparison. */
function fingerprint(value: unknown) {
  const digest = (view: ArrayBufferView) =>
    createHash('sha1')
      .update(new Uint8Array(view.buffer, view.byteOffset, view.byteLength))
      .digest('hex');
  return JSON.stringify(value, function (key, inner) {
    return ArrayBuffer.isView(this[key]) ? digest(this[key]) : inner;
  });
}

/** `join` removes from the output whatever only reflects its own chunking. */
export function expectChunkingMakesNoDifference<In, Out>(
  operator: OperatorFunction<In, Out>,
  input: In[],
  cut: Cutter<In>,
  join: (chunks: Out[]) => unknown = (chunks) => chunks,
) {
  const untouched = fingerprint(input);
  const asEmitted: string[] = [];
  const whole = run(input, (source) => operator(source).pipe(tap((chunk) => asEmitted.push(fingerprint(chunk)))));
  expect(whole.length, 'the input must bring out something').toBeGreaterThan(0);
  expect(whole.map(fingerprint), 'an emitted chunk is never written again').toEqual(asEmitted);
  expect(fingerprint(input), 'the input is never written').toBe(untouched);

  // One operator serves every run, so state that outlived a subscription would show.
  const expected = fingerprint(join(whole));
  const sizes = fc.array(fc.oneof(fc.nat(3), fc.nat(300), fc.nat(30_000)), { maxLength: 12 });
  fc.assert(
    fc.property(sizes, (drawn) => {
      const cycle = [...drawn, 1];
      let at = 0;
      expect(
        fingerprint(
          join(
            run(
              cut(input, () => cycle[at++ % cycle.length]),
              operator,
            ),
          ),
        ),
      ).toBe(expected);
    }),
    { numRuns: 12, examples: [[[]], [[8191]], [[8193]]] },
  );
}
