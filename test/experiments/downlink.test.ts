import { expect, test } from 'vitest';
import { simulate } from '../support/simulate.js';

test.each(
  ['direct', 'user-coop', 'af', 'df'].flatMap((scheme) =>
    ['thesis', 'optimal'].flatMap((combiner) => ['uniform', 'mpo'].map((plan) => [scheme, combiner, plan])),
  ),
)('uncoded %s with the %s combiner and plan %s agrees with the closed forms', async (scheme, combiner, plan) => {
  const { users } = await simulate({ scheme, combiner, plan, code: 'none', snr: 13, blocks: 500 });
  for (const { ber, theoryBer } of users) expect(Math.abs(ber / theoryBer - 1)).toBeLessThan(0.04);
});

test('two different ratios, combined optimally, agree with the integral in the plane', async () => {
  const { users } = await simulate({
    scheme: 'df',
    code: 'none',
    gains: [0.6, 1, 1e4, 0.5, 1.5],
    ratio: [1.2, 6],
    snr: 10,
    blocks: 1000,
  });
  for (const { ber, theoryBer } of users) expect(Math.abs(ber / theoryBer - 1)).toBeLessThan(0.015);
});

test("direct transmission meets Rayleigh fading's own closed form, path loss included", async () => {
  const q = (distance: number, snr: number) => (1 - Math.sqrt((distance ** 2 * snr) / (10 + distance ** 2 * snr))) / 2;
  const near = 10 * 2 ** 3.5;
  const expected = [(q(1, 10) + q(3, 10)) / 2, q(1, near) + (q(3, near) - q(5, near)) / 2];
  const { users } = await simulate({
    scheme: 'direct',
    code: 'none',
    plan: 'uniform',
    geometry: [2, 1],
    snr: 10,
    blocks: 10_000,
  });
  users.forEach(({ berInterval: [low, high], ber, ser }, user) => {
    expect([low < expected[user], high > expected[user], high - low < 0.12 * ber]).toEqual([true, true, true]);
    expect(ser > ber && ser < 2 * ber).toBe(true);
  });
});

test('the coded plan loses under 1% of frames at 12 dB, where uniform loses over 5%', async () => {
  const fer = async (plan: string, blocks: number) =>
    (await simulate({ scheme: 'df', plan, snr: 12, blocks })).mean.ferInterval;
  const [low, high] = await fer('coded', 5000);
  expect(low > 0.002 && high < 0.01).toBe(true);
  expect((await fer('uniform', 1500))[0]).toBeGreaterThan(0.05);
});

test.each([
  ['parity', { gains: [1, 1, 1e9, 1, 1], ratio: [1000], snr: 0.7 }, 1],
  ['one-layer', { gains: [0.5, 0.5, 1, 1, 1], ratio: [2], snr: 8.5 }, 1],
  ['cancel', { gains: [1, 1, 1e3, 1e-9, 1e-9], ratio: [1.6], snr: 9.6 }, 2],
])('the extra %s saves frames that are lost without it', async (extra, settings, user) => {
  const fer = async (extras: string[]) =>
    (await simulate({ scheme: 'df', ...settings, extras, blocks: 200 })).users[user - 1].fer;
  expect(await fer([extra])).toBeLessThan((await fer(['none'])) / 2);
});

test("the thesis's code works, and its polynomials the other way round do worse", async () => {
  const fer = async (polynomials: string, snr: number) =>
    (await simulate({ scheme: 'direct', code: 'thesis', polynomials, gains: [1, 1], ratio: [2], snr, blocks: 200 }))
      .users[1].fer;
  expect(await fer('15/17', 8.2)).toBeGreaterThan(0.1);
  expect(await fer('15/17', 9.1)).toBeLessThan(0.03);
  expect(await fer('17/15', 9.1)).toBeGreaterThan(0.03);
});

test.each([
  { scheme: 'df' },
  { scheme: 'af' },
  { scheme: 'user-coop' },
  { scheme: 'df', code: 'thesis' },
  { scheme: 'af', code: 'none', combiner: 'thesis' },
])('%o at the waveform level does about as well as with ideal symbols, on the same fades', async (settings) => {
  const [ideal, real] = await Promise.all(
    ['symbol', 'waveform'].map((level) => simulate({ ...settings, level, snr: 7, blocks: 150 })),
  );
  const rate = ({ mean }) => (settings.code === 'none' ? mean.ber : mean.fer);
  expect(rate(ideal)).toBeGreaterThan(0.03);
  // Here 0.7 dB is a factor of about 1.3.
  expect(rate(real) / rate(ideal)).toBeGreaterThan(0.85);
  expect(rate(real) / rate(ideal)).toBeLessThan(1.3);
});
