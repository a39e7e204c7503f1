import fc from 'fast-check';
import { map, pipe } from 'rxjs';
import { expect, test } from 'vitest';
import * as coopwave from '../../index.js';
import { mapFrames } from '../../src/downlink/frame-batch.js';
import { blockSeed, protectBlock } from '../../src/mac/frame.js';
import { fileOf, pass, run, sameBytes, signalOf } from '../support/signals.js';

const { channel, receiver } = coopwave;
const files = [fileOf(40, 1), fileOf(25, 2).subarray(9)];
const signal = signalOf(files[0], files[1]);

test('any two files come back through 14 dB, 37 kHz and 40 ppm', () => {
  const file = fc.oneof(
    fc.uint8Array({ maxLength: 3000, size: 'max' }),
    fc.constantFrom(0, 156, 157, 188, 2224, 2225).map((n) => new Uint8Array(n)),
  );
  fc.assert(
    fc.property(file, file, fc.nat(), (a, b, seed) => {
      const heard = pass(signalOf(a, b), channel({ snrDb: 14, cfoHz: 37e3, clockPpm: 40, seed }));
      expect(run([heard], receiver({ user: 1 }))).toMatchObject([{ complete: true, bytes: a, holes: [] }]);
      expect(run([heard], receiver({ user: 2 }))).toMatchObject([{ complete: true, bytes: b, holes: [] }]);
    }),
    { numRuns: 25, examples: [[new Uint8Array(0), new Uint8Array(0), 1]] },
  );
});

test.each([
  [{ ratio: 1.3 }, { snrDb: 16 }],
  [{ ratio: 8, baseUser: 2 }, { snrDb: 20 }],
  [{ framesPerBurst: 42 }, { snrDb: 12, clockPpm: -100 }],
  [{ symbolRate: 1e6 }, { snrDb: 12, cfoHz: 98e3, clockPpm: 40 }],
  [{ offsetHz: -5e5 }, { snrDb: 12, cfoHz: 37e3 }],
  [{}, { snrDb: 22, fading: 'rician', ricianKDb: 10 }],
  [{}, { snrDb: 25, fading: 'rayleigh', dopplerHz: 300, cfoHz: -50e3 }],
])('sent with %o through %o, both files arrive', (link, air) => {
  const heard = pass(signalOf(files[0], files[1], link), channel({ ...link, ...air }));
  for (const user of [1, 2])
    expect(sameBytes(run([heard], receiver({ ...link, user }))[0].bytes, files[user - 1])).toBe(true);
});

test('a higher ratio trades the refinement layer for the base layer', () => {
  const arrives = (ratio: number, snrDb: number, user: number) =>
    run([signalOf(files[0], files[1], { ratio })], pipe(channel({ snrDb }), receiver({ user })))[0].complete;
  expect([arrives(2, 3, 1), arrives(5, 3, 1), arrives(2, 10, 2), arrives(5, 10, 2)]).toEqual([
    false,
    true,
    true,
    false,
  ]);
});

test('wherever a capture is cut, the holes are exactly the bytes that are wrong', () => {
  fc.assert(
    fc.property(fc.integer({ min: 8000, max: signal.length / 2 - 8000 }), (samples) => {
      const [{ complete, bytes, holes, frames }] = run([signal.subarray(0, 2 * samples)], receiver({ user: 1 }));
      expect(complete).toBe(false);
      expect(holes).toEqual([{ start: 188 * frames.delivered, end: files[0].length }]);
      expect(sameBytes(bytes, files[0].slice().fill(0, holes[0].start))).toBe(true);
      // A frame takes 6580 samples, and each burst 7500 more.
      expect(frames.delivered).toBeGreaterThan((samples - 7500 * Math.ceil(samples / 86_464)) / 6580 - 1);
    }),
    { numRuns: 20 },
  );
});

test('two transfers of equal length in one stream are never mixed', () => {
  const other = [fileOf(40, 3), files[1]];
  const half = 2 * 2 * 86_464;
  const deliveries = run(
    [signal.subarray(0, half), signalOf(other[0], other[1]).subarray(half)],
    receiver({ user: 1 }),
  );
  expect(deliveries.map(({ complete, frames }) => [complete, frames.delivered])).toEqual([
    [false, 24],
    [false, 16],
  ]);
});

test('a transfer heard twice is delivered once', () => {
  expect(run([signal, signal], receiver({ user: 2 }))).toHaveLength(1);
});

test('a wrong frame with a right CRC is caught by the digest', () => {
  const forge = map((each) =>
    mapFrames(each, (blocks, index) =>
      index === 3 ? [protectBlock(new Uint8Array(188), blockSeed(each.transfer.id, 1, 3)), blocks[1]] : blocks,
    ),
  );
  const sender = pipe(
    coopwave.framer(),
    forge,
    coopwave.turboEncoder(),
    coopwave.hierarchicalMapper(),
    coopwave.burstBuilder(),
    coopwave.pulseShaper(),
  );
  const [delivery] = run(coopwave.byteSource(files[0], files[1]), pipe(sender, receiver({ user: 1 })));
  expect(delivery).toMatchObject({ complete: false, frames: { expected: 40, delivered: 40 } });
});
