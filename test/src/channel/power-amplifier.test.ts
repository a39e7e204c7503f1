import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { channel, toDb } from '../../../index.js';
import { span } from '../../../src/dsp/iq.js';
import { TX, workbench } from '../../support/cli.js';
import { needsShared, SHARED } from '../../support/shared.js';
import { noise, pass } from '../../support/signals.js';

/** y / x for an input of this amplitude, where 1 is saturation. */
function gainAt(amplitude: number, model) {
  const [re, im] = pass(
    Float32Array.of(amplitude / 10, 0),
    channel({ signalDbfs: -30, amplifier: { backoffDb: 10, ...model } }),
  );
  return { db: toDb((re ** 2 + im ** 2) / (amplitude / 10) ** 2), degrees: (180 / Math.PI) * Math.atan2(im, re) };
}

test("Rapp's amplifier is linear for small signals, 3 / p dB down at saturation, and flat beyond", () => {
  expect(gainAt(0.01, { smoothness: 3 }).db).toBeCloseTo(0, 3);
  expect(gainAt(1, { smoothness: 3 })).toEqual({ db: expect.closeTo(-1, 1), degrees: 0 });
  expect(gainAt(10, {}).db).toBeCloseTo(-20, 2);
});

test('fit-pa finds a polynomial from a late and noisy output, and its model is one that --pa takes', () => {
  const { path, succeed, refuse } = workbench();
  const input = noise(20_000, 1, 0.01);
  const peak = Math.max(...Array.from({ length: 20_000 }, (_, n) => Math.hypot(input[2 * n], input[2 * n + 1])));
  const coefficients = [
    { re: 1, im: 0 },
    { re: -0.3, im: 0.2 },
    { re: 0.05, im: -0.1 },
  ];
  const amplifier = { backoffDb: toDb(peak ** 2 / 0.01), coefficients };
  writeFileSync(path('in.cf32'), input);
  writeFileSync(path('out.cf32'), pass(input, channel({ amplifier, signalDbfs: -20, delaySamples: 17, snrDb: 56 })));
  writeFileSync(path('unrelated.cf32'), span(noise(20_000, 2), 0));
  const fit = JSON.parse(succeed('coopwave fit-pa in.cf32 out.cf32 --terms 3 --json'));
  expect(fit).toMatchObject({
    lag: 17,
    nmseDb: expect.closeTo(-49.5, -0.3),
    coefficients: coefficients.map(({ re, im }) => ({ re: expect.closeTo(re, 2), im: expect.closeTo(im, 2) })),
  });
  const snrAt = (backoff: number) =>
    JSON.parse(
      succeed(
        `${TX} --out bs.cf32 >&2; coopwave channel bs.cf32 x.cf32 --pa=${fit.pa} --pa-backoff ${backoff} >&2; coopwave inspect x.cf32 --json`,
      ),
    ).bursts[0].snrDb;
  expect(snrAt(20) - snrAt(6)).toBeGreaterThan(15);
  refuse('coopwave fit-pa in.cf32 unrelated.cf32', /no polynomial makes this output/);
  refuse('coopwave channel in.cf32 x.cf32 --pa saleh', /--pa must be rapp/);
  refuse('coopwave channel in.cf32 x.cf32 --pa 0:1', /coefficient over its first/);
});

test("the fit to OpenDPD's GaN amplifier is the known one", (context) => {
  needsShared(context);
  const files = ['input', 'output'].map((name) => `${SHARED}/channels/opendpd_apa200_${name}.csv`);
  const { coefficients, peak } = JSON.parse(workbench().succeed(`coopwave fit-pa ${files.join(' ')} --json`));
  const unscaled = coefficients.flatMap(({ re, im }, k) => [re / peak ** (2 * k), im / peak ** (2 * k)]);
  expect(unscaled).toEqual(
    [1.1594, 0.1443, 0.236, -0.9424, -0.9778, 0.8369, 0.6035, -0.3544].map((value) => expect.closeTo(value, 3)),
  );
  expect(gainAt(0.9, { coefficients })).toEqual({ db: expect.closeTo(-0.7, 0.7), degrees: expect.closeTo(-19, -0.3) });
});
