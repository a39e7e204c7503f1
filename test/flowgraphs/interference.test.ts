import { pipe } from 'rxjs';
import { expect, test } from 'vitest';
import { CHEAP_RADIOS, trial } from '../../bench/receiver-trials.js';
import * as cw from '../../index.js';
import { meanPower } from '../../src/dsp/level.js';
import { median } from '../../src/dsp/statistics.js';
import { TX, workbench } from '../support/cli.js';
import { fileOf, pass, run, signalOf } from '../support/signals.js';

const tone = (powerDb: number, frequencyHz: number) => ({ kind: 'tone', powerDb, frequencyHz });
const chirp = (powerDb: number, seconds = 1.024e-3) => ({
  kind: 'chirp',
  powerDb,
  frequencyHz: -70e3,
  bandwidthHz: 125e3,
  seconds,
});
const pulses = (powerDb: number) => ({ kind: 'pulses', powerDb, seconds: 80e-6, share: 0.02 });
const SETTLING = { offsetHz: 4000, seconds: 1.2e-3 };

test.each([
  ['a tone', { interferers: [tone(10, 83e3)] }, 0.3],
  ['a weak tone', { interferers: [tone(-14, -150e3)] }, 0.3],
  ['a tone near 0 Hz', { interferers: [tone(10, 400)] }, 0.3],
  ['a tone within a cycle of 0 Hz in a chunk', { interferers: [tone(10, 20)] }, 0.5],
  ['three tones', { interferers: [tone(5, 20e3), tone(5, 31e3), tone(0, -200e3)] }, 0.4],
  ['slow chirps', { interferers: [chirp(0, 32.768e-3)] }, 0.8],
  ['fast chirps beside a tone', { interferers: [chirp(0), tone(6, 150e3)] }, 4],
  ['pulses', { interferers: [pulses(15)] }, 0.3],
  ['pulses that would hide a preamble', { interferers: [pulses(28)], bits: undefined }, 1],
  ['a settling carrier', { settling: SETTLING }, 0.3],
])('with %s every frame arrives at 14 dB, and the SNR is hardly lower', (_, channel, mostLossDb) => {
  const { fer, snrsDb } = trial({ ...CHEAP_RADIOS, ...channel, snrDb: 14 }, 2, 72);
  expect(fer).toBe(0);
  expect(14 - median(snrsDb)).toBeLessThan(mostLossDb);
});

test('a settling carrier costs the base layer nothing either', () => {
  expect(trial({ ...CHEAP_RADIOS, settling: SETTLING, snrDb: 4.8 }, 1, 72).fer).toBe(0);
});

test('over ETU, a tone, pulses and a settling carrier are all taken out', () => {
  const channel = {
    sampleRate: 10e6,
    symbolRate: 5e6,
    profile: 'etu',
    settling: SETTLING,
    interferers: [tone(6, 1e6), pulses(12)],
  };
  expect(trial({ ...channel, snrDb: 26 }, 2, 96).fer).toBeLessThan(0.03);
});

test.each([
  ['a flat channel', { snrDb: 30 }],
  ['weak bursts', { snrDb: -2 }],
  ['ETU', { snrDb: 30, profile: 'etu', sampleRate: 10e6, symbolRate: 5e6 }],
  ['fast fading', { snrDb: 25, fading: 'rayleigh', dopplerHz: 100 }],
])('in %s no interference is found', (_, channel) => {
  const link = { sampleRate: channel.sampleRate, symbolRate: channel.symbolRate };
  const cancelled = [];
  const flowgraph = pipe(
    cw.channel(channel),
    cw.frontEnd(link, (sweep) => cancelled.push(sweep)),
    cw.burstSynchroniser(link),
  );
  const bursts = run([signalOf(fileOf(180), fileOf(180, 2), link)], flowgraph);
  expect(bursts.length).toBeGreaterThan(13);
  expect([cancelled, bursts.filter(({ pulseShare }) => pulseShare)]).toEqual([[], []]);
});

test.each([
  [tone(10, 83e3), 10],
  [chirp(-3), 0.5],
  [{ ...pulses(10), share: 0.2 }, 2],
])('an interferer has its stated power (%#)', (interferer, power) => {
  const alone = pass(new Float32Array(2_000_000), cw.channel({ interferers: [interferer], signalDbfs: 0 }));
  expect(meanPower(alone) / power).toBeCloseTo(1, 1.3);
});

test('inspect names each, with its measures', () => {
  const { succeed } = workbench(fileOf(48));
  succeed(`${TX} --out bs.sigmf-meta --offset 300k
    coopwave channel bs narrow --snr 20 --tone 10:-120k --chirp 0:80k
    coopwave channel bs wide --snr 20 --pulses 15:80us:2% --settling 4k:1.2ms --echo 10:-3`);
  const { interferers } = JSON.parse(succeed('coopwave inspect narrow --json'));
  expect(interferers).toMatchObject([
    { kind: 'tone', frequencyHz: expect.closeTo(180e3, -2), powerDbfs: expect.closeTo(-2, 0) },
    {
      kind: 'chirp',
      frequencyHz: expect.closeTo(380e3, -4),
      bandwidthHz: expect.closeTo(125e3, -4.3),
      sweepHzPerSecond: expect.closeTo(122e6, -6.5),
    },
  ]);
  const wide = JSON.parse(succeed('coopwave inspect wide --json'));
  expect(wide.interferers).toEqual([]);
  expect(wide.bursts[1]).toMatchObject({
    pulseShare: expect.closeTo(0.028, 1.7),
    settlingHz: expect.closeTo(4000, -3),
    delaySpread: expect.closeTo(9.4e-6, 5.7),
  });
  expect(succeed('coopwave inspect narrow; coopwave inspect wide')).toMatch(
    /^tone +at 180.0 kHz.*^chirp .*^pulses .*^multipath .*^settling carrier /ms,
  );
});

test('any capture can interfere, at its own rate', () => {
  const { succeed, refuse } = workbench();
  succeed(`${TX} --out bs.sigmf-meta; ${TX} --out other.sigmf-meta --sample-rate 3M --symbol-rate 700k
    coopwave channel bs heard --interferer other.sigmf-meta --interferer-power -15; : > empty.cf32`);
  // Its power is spread over 700 kHz, of which our filter passes 500.
  expect(JSON.parse(succeed('coopwave inspect heard --json')).bursts[0].snrDb).toBeCloseTo(15 + cw.toDb(7 / 5), 0);
  refuse('coopwave channel bs x --interferer empty.cf32', /empty or silent/);
  refuse('coopwave channel bs other.sigmf-meta --interferer other.sigmf-meta', /other/);
  refuse('coopwave channel bs x --tone 10:5M', /interferer's frequency in Hz/);
  refuse('coopwave channel bs x --pulses 10:80', /pulse's length in seconds/);
});

test('chirps that come and go are cancelled from their start', () => {
  const sent = signalOf(fileOf(240), fileOf(240, 2));
  const endless = pass(new Float32Array(sent.length), cw.channel({ interferers: [chirp(0)], signalDbfs: -12 }));
  // On for 41 ms in every 103.
  const heard = sent.map((value, at) => value + ((at >> 1) % 206_000 > 124_000 ? endless[at] : 0));
  const [{ frames }] = run([heard], pipe(cw.channel({ snrDb: 14, signalDbfs: -12 }), cw.receiver({ user: 2 })));
  expect(frames.delivered).toBeGreaterThanOrEqual(236);
});
