import { expect, test } from 'vitest';
import { Listener } from '../../flowgraphs/listener.js';
import { channel } from '../../index.js';
import { concatenate } from '../../src/dsp/iq.js';
import { withIqSwapped } from '../../src/dsp/level.js';
import { withCrc } from '../../src/fec/crc32.js';
import { layOut } from '../../src/waveform/single-carrier/builder.js';
import { LEADING_CELLS } from '../../src/waveform/single-carrier/format.js';
import { shapePulses } from '../../src/waveform/single-carrier/pulse.js';
import { whyNoBursts } from '../../testbed/replay/diagnosis.js';
import { whyFramesLost } from '../../testbed/replay/diagnosis-of-loss.js';
import { added, fileOf, noise, pass, signalOf, tone } from '../support/signals.js';

const heard = (air = {}, link = {}) =>
  pass(signalOf(fileOf(48), fileOf(1), link), channel({ snrDb: 15, cfoHz: 20e3, ...link, ...air }));

async function listenedTo(samples: Float32Array, tuning = {}, capture = { sampleRate: 2e6 }) {
  const listener = new Listener({ ...capture, read: () => [samples] }, tuning);
  for await (const _ of listener.bursts());
  return listener;
}

test.each([
  ['no samples', () => new Float32Array(0), /^it holds no samples$/],
  ['zeros', () => new Float32Array(100_000), /^it is silence: every sample is zero/],
  ['DC', () => tone(50_000, 0, 0.3), /^it is silence: every sample is the same/],
  ['noise', () => noise(400_000, 1, 1e-4), /^it holds only noise, at -40 dBFS/],
  ['noise and a carrier', () => added(noise(400_000, 1, 1e-4), tone(400_000, 0.2, 0.003)), /^it holds only noise/],
  ['bursts off-centre', () => heard({}, { offsetHz: 4e5 }), /^its energy is off-centre.*--offset 4[12]\dk$/],
  ['bursts just past the search', () => heard({ cfoHz: -160e3 }), /off-centre.*--offset -1[56]\dk$/],
  [
    'one burst off-centre in long noise',
    () => concatenate([noise(3e6, 2, 0.008), heard({}, { offsetHz: -5e5 }).subarray(0, 60_000)]),
    /off-centre.*--offset -4[78]\dk$/,
  ],
  [
    'another symbol rate',
    () => heard({}, { symbolRate: 250e3 }),
    /^its strongest signal is 2[45]\d\w+ wide.*--symbol-rate$/,
  ],
  ['weak bursts', () => heard({ snrDb: -9 }), /^its bursts are too weak: about -[789] dB/],
  [
    'bursts under a clipping neighbour',
    () => pass(added(heard(), noise(400_000, 3, 30)), channel({ clipDbfs: 0 })),
    /^the samples are clipping \(\d\d%/,
  ],
  ['a burst cut in its header', () => heard().subarray(0, 5200), /cut short/],
  [
    'a newer format',
    () => shapePulses(layOut(LEADING_CELLS, withCrc(new Uint8Array(28).fill(4))), 4),
    /^its bursts are in a newer format/,
  ],
])('a capture of %s is explained', async (_, samples, cause) => {
  const listener = await listenedTo(samples());
  expect(listener.heard).toEqual([]);
  expect(whyNoBursts(listener).join('\n')).toMatch(cause);
});

test('energy at minus the offset points to swapped I and Q', async () => {
  expect(whyNoBursts(await listenedTo(withIqSwapped(heard({}, { offsetHz: 5e5 })), { offsetHz: 5e5 }))[0]).toMatch(
    /--swap-iq/,
  );
});

test('an assumed sample rate is owned up to', async () => {
  expect(whyNoBursts(await listenedTo(heard({}, { sampleRate: 8e6 }), {}, {})).join()).toMatch(
    /2 MS\/s was assumed; pass --sample-rate/,
  );
});

test.each([
  ['weak', () => heard({ snrDb: 7 }), /^its bursts are too weak.* (6\.9|7\.[01]) dB.* needs about 8\.[45] dB/],
  ['clipped', () => heard({ snrDb: 30, bits: 8, levelDbfs: 10 }), /^the samples are clipping[^\n]*$/],
  ['cut', () => heard().subarray(0, 30_000), /^it is cut short[^\n]*$/],
  [
    'a symbol rate off-centre',
    () => heard({ snrDb: 50, cfoHz: 0 }, { offsetHz: 6e5 }),
    /^its energy is off-centre.*--offset (59|60)\dk$/,
  ],
  ['at a slightly wrong rate', () => heard({ snrDb: 30, clockPpm: 500 }), /pass --sample-rate 1999000$/],
  ['on a carrier that jitters', () => heard({ snrDb: 30, linewidthHz: 2000 }), /strong but distorted/],
  ['sound', () => heard({ bits: 8 }), /^$/],
])('frames lost from bursts that are %s are explained', async (_, samples, cause) => {
  expect(whyFramesLost(await listenedTo(samples()), [2]).join('\n')).toMatch(cause);
});
