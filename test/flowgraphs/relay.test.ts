import { pipe } from 'rxjs';
import { expect, test } from 'vitest';
import { burstReceiver, channel, receiver, relay } from '../../index.js';
import { detailsOf } from '../../src/downlink/details.js';
import { fileOf, pass, run, sameBytes, signalOf } from '../support/signals.js';

const files = [fileOf(48, 1), fileOf(48, 2)];
const signal = signalOf(files[0], files[1]);
const direct = (snrDb: number) => pass(signal, channel({ snrDb, cfoHz: 37e3, clockPpm: 40, seed: 1 }));
const relayed = (settings, firstHopDb: number, snrDb: number) =>
  pass(
    signal,
    pipe(
      channel({ snrDb: firstHopDb, cfoHz: 12e3, seed: 2 }),
      relay(settings),
      channel({ snrDb, cfoHz: -21e3, clockPpm: -23, seed: 3 }),
    ),
  );

function expectOnlyTogether(user: number, copies: Float32Array[]) {
  for (const copy of copies) expect(run([copy], receiver({ user }))[0].frames.delivered).toBeLessThan(5);
  const [together] = run(copies, receiver({ user }));
  expect(together.complete && sameBytes(together.bytes, files[user - 1])).toBe(true);
}

test.each(['df', 'af'])('%s: two copies at 2.8 dB fail alone and decode together', (mode) => {
  expectOnlyTogether(1, [direct(2.8), relayed({ mode }, 20, 2.8)]);
});

test('copies of different ratios combine, for both users', () => {
  expectOnlyTogether(1, [direct(2), relayed({ mode: 'df', ratio: 5 }, 20, 0.5)]);
  expectOnlyTogether(2, [direct(6.5), relayed({ mode: 'df', ratio: 1.4 }, 20, 4)]);
});

test('copies with the layers exchanged combine', () => {
  expectOnlyTogether(2, [direct(5), relayed({ mode: 'df', baseUser: 2 }, 20, 2.5)]);
});

test('a copy at -3 dB still helps', () => {
  expect(run([direct(3.9)], receiver({ user: 1 }))[0].complete).toBe(false);
  expect(run([direct(3.9), relayed({ mode: 'df' }, 20, -3)], receiver({ user: 1 }))[0].complete).toBe(true);
});

test('a loud amplified copy that is mostly noise is given only the weight it deserves', () => {
  expectOnlyTogether(1, [direct(2.8), relayed({ mode: 'af' }, 0, 30)]);
});

test('a decoding relay signs its bursts, and keeps the constellation unless told otherwise', () => {
  const sent = signalOf(files[0], files[1], { ratio: 3, baseUser: 2 });
  const first = (settings) => run([sent], pipe(relay(settings), burstReceiver()))[0];
  expect(first({ mode: 'df' }).from).toBe('relay');
  expect(detailsOf(first({ mode: 'df' }).header).constellation).toEqual({ ratio: 3, baseUser: 2 });
  expect(detailsOf(first({ mode: 'df', ratio: 2.5 }).header).constellation).toEqual({ ratio: 2.5, baseUser: 2 });
});

test('a decoding relay forwards just the frames that it has right', () => {
  const heard = pass(signal, channel({ snrDb: 7.9 }));
  const [atRelay] = run([heard], receiver({ user: 2 }));
  expect(atRelay.holes.length).toBeGreaterThan(3);
  expect(run([heard], pipe(relay({ mode: 'df' }), receiver({ user: 2 })))[0].holes).toEqual(atRelay.holes);
});

test('a relay that decodes only the base layer forwards it as QPSK, unless told to keep to whole frames', () => {
  const heard = pass(signal, channel({ snrDb: 6 }));
  const sent = pass(heard, relay({ mode: 'df' }));
  // QPSK needs 1.5 dB, where the base layer of 16-QAM needs 4.2.
  expect(run([sent], pipe(channel({ snrDb: 2.2 }), receiver({ user: 1 })))[0].complete).toBe(true);
  expect(run([sent], receiver({ user: 2 }))[0].frames.delivered).toBe(0);
  expect(pass(heard, relay({ mode: 'df', wholeFrames: true }))).toHaveLength(0);
});

test('new parity from the relay decodes alone, and with the direct copy is worth more than the same again', () => {
  const qpsk = signalOf(files[0], files[1], { ratio: Infinity });
  const delivered = (sameParity: boolean, snrDb: number, withDirect: boolean) => {
    const second = pass(qpsk, pipe(relay({ mode: 'df', sameParity }), channel({ snrDb, seed: 2 })));
    return run(withDirect ? [pass(qpsk, channel({ snrDb })), second] : [second], receiver({ user: 1 }))[0].frames
      .delivered;
  };
  expect(delivered(false, 2, false)).toBe(48);
  expect(delivered(false, -2.1, true)).toBeGreaterThan(delivered(true, -2.1, true) + 10);
});
