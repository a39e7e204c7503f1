import { pipe } from 'rxjs';
import { expect, test } from 'vitest';
import { CHEAP_RADIOS, trial } from '../../bench/receiver-trials.js';
import * as cw from '../../index.js';
import { tapsOf } from '../../src/channel/profiles.js';
import { correlate } from '../../src/dsp/correlation.js';
import { span } from '../../src/dsp/iq.js';
import { meanPower } from '../../src/dsp/level.js';
import { withFeedback } from '../../src/waveform/single-carrier/decision-feedback.js';
import { workbench } from '../support/cli.js';
import { fileOf, pass, run, sameBytes, tone } from '../support/signals.js';

const FAST = { sampleRate: 10e6, symbolRate: 5e6 };

test.each([
  ['epa', 43],
  ['eva', 357],
  ['etu', 991],
  ...['a', 'b', 'c', 'd', 'e'].map((letter) => [`tdl-${letter}`, 300]),
])('%s has an RMS delay spread of %i ns', (profile, wanted) => {
  const taps = tapsOf(profile, 300e-9);
  const moment = (order: number) =>
    taps.reduce((sum, { delaySeconds, gainDb }) => sum + cw.fromDb(gainDb) * (1e9 * delaySeconds) ** order, 0);
  expect(Math.sqrt(moment(2) / moment(0) - (moment(1) / moment(0)) ** 2) / wanted).toBeCloseTo(1, 1.7);
});

test("a profile keeps the mean power, and with Doppler it has Clarke's autocorrelation", () => {
  const faded = pass(tone(400_000, 0.01), cw.channel({ profile: 'eva', dopplerHz: 4000, signalDbfs: 0 }));
  expect(meanPower(faded)).toBeCloseTo(1, 0.8);
  // J0 is 0.765 at 1, and 0 at 2.405. A Doppler cycle is 500 samples.
  const at = (lag: number) =>
    Math.hypot(...correlate(span(faded, lag, lag + 390_000), span(faded, 0, 390_000))) / 390_000 / meanPower(faded);
  expect(at(80)).toBeCloseTo(0.765, 1);
  expect(at(191)).toBeLessThan(0.07);
});

const LATE = [-9, -8, -6, -5, -4, -2, 0].map((gainDb, k) => ({ delaySeconds: k * 1e-6, gainDb }));

test.each([
  ['ETU', { profile: 'etu' }],
  ['paths over 6 µs of which the last is the strongest, 400 kHz off frequency', { taps: LATE, cfoHz: 400e3 }],
])('at 5 Msymbol/s and 25 dB, the refinement arrives through %s', (_, channel) => {
  expect(trial({ ...CHEAP_RADIOS, ...FAST, ...channel, snrDb: 25 }, 2, 60, 3).fer).toBe(0);
});

/** A notch that the linear equaliser pays 4 dB for. */
const NOTCH = { echoes: [{ delaySymbols: 7, gainDb: -1 }], snrDb: 11.3 };

test.each([
  ['the base station', cw.transmitter()],
  ['a relay in the other redundancy version', pipe(cw.transmitter({ baseUser: 1 }), cw.relay({ mode: 'df' }))],
  ['an amplifying relay', pipe(cw.transmitter(), cw.channel({ snrDb: 25, seed: 5 }), cw.relay({ mode: 'af' }))],
])('decision feedback saves frames from %s that the linear equaliser loses', (_, sender) => {
  const bursts = run(cw.byteSource(fileOf(24, 1), fileOf(24, 2)), pipe(sender, cw.channel(NOTCH), cw.burstReceiver()));
  const delivered = (all) =>
    run(all, pipe(cw.frameDecoder([2]), cw.deframer(2))).flatMap(({ frames }) => frames).length;
  expect(delivered(bursts.map((burst) => ({ ...burst, payload: { ...burst.payload, isi: undefined } })))).toBeLessThan(
    6,
  );
  expect(delivered(bursts)).toBe(24);
});

test("after the equaliser, and after feedback, the noise is what the LLRs assume; and the first is the MMSE bound's", () => {
  const sent = cw.mapHierarchical(
    [1, 2].map((seed) => cw.unpackBits(new cw.Random(seed).bytes(384 * 8), 3072 * 8)),
    { ratio: 2, baseUser: 1 },
  );
  const packet = {
    header: { scheme: 0, sender: 0, transferId: 0, sequence: 0, details: new Uint8Array(15) },
    payload: sent,
  };
  const [{ payload, snrDb, delaySpread }] = run(
    [packet],
    pipe(cw.burstBuilder(), cw.pulseShaper(), cw.channel(NOTCH), cw.burstReceiver()),
  );
  const noiseIn = ({ symbols, gains }, wanted) =>
    meanPower(symbols.map((value, at) => value - gains[at >> 1] * wanted[at]));
  // With |H|² = 1 + b cos(w), the mean of 1 / (1 + snr |H|²) is 1 / sqrt((1 + snr)² - (snr b)²).
  const [snr, echo] = [cw.fromDb(NOTCH.snrDb), cw.fromDb(-1)];
  const bound = Math.sqrt((1 + snr) ** 2 - ((snr * 2 * Math.sqrt(echo)) / (1 + echo)) ** 2) - 1;
  expect(Math.abs(snrDb - cw.toDb(bound))).toBeLessThan(0.4);
  expect(noiseIn(payload, sent)).toBeCloseTo(1, 0.8);
  expect(delaySpread / (((7 * Math.sqrt(echo)) / (1 + echo)) * 2e-6)).toBeCloseTo(1, 1);

  const frame = span(sent, 3072, 4608);
  const better = withFeedback(
    cw.partOf(payload, 3072, 4608),
    frame.map((value) => Math.sign(value) * Math.sqrt(0.4)),
  );
  expect(noiseIn(better, frame)).toBeCloseTo(1, 0.5);
  expect(cw.toDb(better.gains[0] ** 2 / bound)).toBeGreaterThan(1.5);
});

test.each(['df', 'af'] as const)('a %s relay forwards over multipath, in format version 2', (mode) => {
  const file = fileOf(20);
  const hop = (seed: number) => cw.channel({ ...FAST, profile: 'eva', snrDb: 32, clockPpm: 30, seed });
  const flowgraph = pipe(
    cw.transmitter({ ...FAST, mcs: '64qam-1/2' }),
    hop(1),
    cw.relay({ ...FAST, mode }),
    hop(2),
    cw.receiver({ ...FAST, user: 1 }),
  );
  expect(sameBytes(run(cw.byteSource(file, file), flowgraph)[0].bytes, file)).toBe(true);
});

test('channel takes a profile or taps, and refuses two kinds of fading at once', () => {
  const { succeed, refuse } = workbench();
  succeed(`coopwave tx --user1 a.bin --user2 b.bin --sample-rate 10M --symbol-rate 5M --out bs.sigmf-meta
    for paths in '--profile tdl-c --delay-spread 300ns' '--tap 0:-3 --tap 1.5us:0 --tap 4us:-2'; do
      coopwave channel bs.sigmf-meta heard.sigmf-meta --snr 30 $paths
      coopwave rx heard.sigmf-meta --user 2 --out b.out; cmp b.out b.bin
    done`);
  refuse('coopwave channel bs.sigmf-meta x.cf32 --profile eva --fading rayleigh', /give only one of them/);
  refuse('coopwave channel bs.sigmf-meta x.cf32 --profile eva --delay-spread 1us', /for the profiles tdl-a to tdl-e/);
  refuse('coopwave channel bs.sigmf-meta x.cf32 --tap 5:0', /a tap's delay in seconds/);
});
