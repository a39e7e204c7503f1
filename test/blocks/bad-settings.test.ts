import { expect, test } from 'vitest';
import * as coopwave from '../../index.js';
import { fileOf, run } from '../support/signals.js';

test.each([
  ['framer', { framesPerBurst: 43 }, /from 1 to 42/],
  ['framer', { framesPerBurst: 1.5 }, /whole number/],
  ['hierarchicalMapper', { ratio: 1 }, /above 1/],
  ['hierarchicalMapper', { ratio: Number.NaN }, /above 1/],
  ['hierarchicalMapper', { baseUser: 3 }, /one of 1, 2/],
  ['hierarchicalMapper', { from: 'mars' }, /one of bs, relay/],
  ['pulseShaper', { sampleRate: 9e5 }, /2 to 1000 times/],
  ['pulseShaper', { offsetHz: 7e5 }, /within ±662500 Hz/],
  ['frontEnd', { symbolRate: 0 }, /symbol rate must be/],
  ['burstSynchroniser', { sampleRate: 1e9 }, /2 to 1000 times/],
  ['turboDecoder', [0], /one of 1, 2/],
  ['deframer', 3, /one of 1, 2/],
  ['byteSink', '1', /one of 1, 2/],
  ['receiver', {}, /one of 1, 2/],
  ['relay', { mode: 'cf' }, /one of df, af/],
  ['relay', { mode: 'af', ratio: 3 }, /cannot change the constellation/],
  ['channel', { snrDb: Number.NaN }, /SNR/],
  ['channel', { fading: 'nakagami' }, /one of none, rayleigh, rician/],
  ['channel', { dopplerHz: 10 }, /needs fading/],
  ['channel', { fading: 'rayleigh', ricianKDb: 3 }, /needs --fading rician/],
  ['channel', { cfoHz: 1.1e6 }, /frequency offset/],
  ['channel', { delaySamples: -1 }, /delay/],
  ['channel', { preset: 'toString' }, /one of hackrf, usrp/],
  ['channel', { echoes: [{ delaySymbols: -1, gainDb: 0 }] }, /echo's delay/],
  ['channel', { drops: [{ at: 5, samples: 0 }] }, /drop's length/],
  ['channel', { bits: 1 }, /bits/],
  ['channel', { linewidthHz: 1e6 }, /linewidth/],
  ['channel', { seed: 0.5 }, /seed/],
])('%s refuses %j as soon as it is built', (name, settings, message) => {
  const build = () => Object.entries(coopwave).find(([exported]) => exported === name)[1](settings);
  expect(build).toThrow(message);
  expect(build).toThrow(coopwave.InputError);
});

test('the framer refuses data that is not as long as its transfer says', () => {
  const chunks = [...coopwave.byteSource(fileOf(30), fileOf(1))];
  expect(() => run(chunks.slice(0, -1), coopwave.framer())).toThrow(/shorter/);
  expect(() => run([chunks[0], ...chunks], coopwave.framer())).toThrow(/longer/);
});

test('half a sample is refused', () => {
  expect(() => run([new Float32Array(3)], coopwave.receiver({ user: 1 }))).toThrow(/whole samples/);
});
