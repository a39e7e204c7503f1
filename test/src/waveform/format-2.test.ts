import { expect, test } from 'vitest';
import { receiver } from '../../../flowgraphs/receiver.js';
import { burst2FromTheManual, extensionFromTheManual } from '../../support/manual-transmitter.js';
import { fileOf, run, sameBytes } from '../../support/signals.js';

const files = [fileOf(2), fileOf(3, 2).subarray(50)];
const frames = (first, count, rv = 0) => ({ first, count, rv });
const wholeFile = (user, m, S, rv = 0) => ({ user, m, S, ranges: [frames(0, [2, 3][user - 1], rv)] });
const burstOf = (layers, ratio = Infinity, sent = files) => Float32Array.from(burst2FromTheManual(sent, layers, ratio));

function usersServedBy(bursts, sent = files) {
  return [1, 2].filter((user) =>
    run(bursts, receiver({ user })).some(({ complete, bytes }) => complete && sameBytes(bytes, sent[user - 1])),
  );
}

function framesDeliveredBy(burst) {
  return [1, 2].flatMap((user) => run([burst], receiver({ user })).map(({ frames }) => frames.delivered));
}

test.each([
  ['QPSK', '64-QAM', 1, 3],
  ['256-QAM', '16-QAM', 4, 2],
])('both files arrive when %s and %s share the time', (_first, _second, m1, m2) => {
  const burst = burstOf([wholeFile(1, m1, Math.ceil(1001 / m1)), wholeFile(2, m2, Math.ceil(1300 / m2))]);
  expect(usersServedBy([burst])).toEqual([1, 2]);
});

test('a lone layer for user 2 brings that user its file, and user 1 nothing', () => {
  expect(usersServedBy([burstOf([wholeFile(2, 2, 601)])])).toEqual([2]);
});

test('both files arrive when a shorter 64-QAM layer is superposed on QPSK', () => {
  expect(usersServedBy([burstOf([wholeFile(1, 1, 1300), wholeFile(2, 3, 350)], 2)])).toEqual([1, 2]);
});

test("both files arrive when a longer 16-QAM layer is superposed on user 2's 16-QAM", () => {
  expect(usersServedBy([burstOf([wholeFile(2, 2, 500), wholeFile(1, 2, 1001)], 4.5)])).toEqual([1, 2]);
});

test('both files arrive at rates below 1/3, where a frame goes round the buffer more than once', () => {
  expect(usersServedBy([burstOf([wholeFile(1, 1, 4700), wholeFile(2, 2, 2400, 1)])])).toEqual([1, 2]);
});

test('redundancy version 1 decodes alone', () => {
  expect(usersServedBy([burstOf([wholeFile(1, 1, 1000, 1), wholeFile(2, 2, 700, 1)])])).toEqual([1, 2]);
});

test.each([2, 3])('redundancy version %i completes a copy that is too short to decode alone', (rv) => {
  // Each copy has 1320 bits of a block that holds 1536.
  const copies = [0, rv].map((version) => burstOf([wholeFile(1, 1, 660, version), wholeFile(2, 2, 330, version)]));
  expect(copies.flatMap(framesDeliveredBy)).toEqual([0, 0, 0, 0]);
  expect(usersServedBy(copies)).toEqual([1, 2]);
});

test('both files arrive when the list of ranges needs two extension blocks', () => {
  const sent = [fileOf(7), fileOf(6, 2)];
  const oneByOne = (length) => Array.from({ length }, (_, frame) => frames(frame, 1, frame % 2));
  const layers = [
    { user: 1, m: 3, S: 400, ranges: oneByOne(7) },
    { user: 2, m: 4, S: 300, ranges: oneByOne(6) },
  ];
  expect(extensionFromTheManual(layers)).toHaveLength(2);
  expect(usersServedBy([burstOf(layers, Infinity, sent)], sent)).toEqual([1, 2]);
});

test("a second burst fills the gaps between the first one's ranges", () => {
  const sent = [fileOf(7), fileOf(7, 2)];
  const halves = [
    [frames(1, 2), frames(4, 2, 1)],
    [frames(0, 1), frames(3, 1), frames(6, 1)],
  ];
  const layersOf = (ranges) => [2, 1].map((user) => ({ user, m: 3, S: 400, ranges }));
  const bursts = halves.map((ranges) => burstOf(layersOf(ranges), Infinity, sent));
  expect(usersServedBy(bursts, sent)).toEqual([1, 2]);
});
