// Timing advance through SoapySDR, on simulated USRPs in real time.

import { existsSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test, vi } from 'vitest';
import { median } from '../../src/dsp/statistics.js';
import { overlapping } from '../support/overlapping.js';
import { plugIn, started } from '../support/radios.js';
import { retryTiming } from '../support/timing.js';

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 1) }, (_, k) => k + 1);
const usrp = (serial: string, more = {}) => ({ radio: `usrp:serial=${serial}`, ...more });
const RADIOS = { frequency: '915M', transmit: true, guard: 0.02 };
/** A burst is at -12 dBFS and the noise at -35, with two samples a symbol. */
const gainFor = (snrDb: number) => snrDb - 26;

test.for(SEEDS)(
  'PNC at 8 dB between a B200 and an X300 with no cables keeps nine tenths of its goodput: seed %i',
  (seed, context) => {
    const run = (faults: object[]) => {
      const hears = (...serials: string[]) =>
        Object.fromEntries(serials.map((serial) => [`from-${serial}`, gainFor(8)]));
      plugIn(context, {
        u1: { usrp: 1, seed, ...hears('u3'), ...faults[0] },
        u2: { usrp: 1, seed: seed + 100, ...hears('u3'), ...faults[1] },
        u3: { usrp: 1, seed: seed + 200, ...hears('u1', 'u2'), ...faults[2] },
      });
      const nodes = { user1: usrp('u1'), relay: usrp('u3'), user2: usrp('u2') };
      const bench = overlapping({ ...RADIOS, scheme: 'two-way', method: 'pnc', nodes }, 2, 700);
      const { skewSymbols } = bench.deliver();
      // From the first overlap on, since the radios take their time to open.
      const seconds = bench.events('delivered').at(-1).wall - bench.events('skew')[0].wall;
      return { seconds, skewSymbols, first: bench.events('skew')[0].symbols, skews: bench.settledSkews() };
    };
    retryTiming(() => {
      const ideal = run([{ ideal: 1 }, { ideal: 1 }, { ideal: 1 }]);
      const real = run([{ ppm: 2 }, { ppm: -2, x300: 1 }, { ppm: 0.5 }]);
      if (process.env.SEEDS) console.log(seed, ideal.seconds / real.seconds, real.skewSymbols, Math.max(...real.skews));
      // 12 samples at 1.92 MS/s.
      expect(real.first).toBeCloseTo(3.1, 0);
      expect(median(real.skews)).toBeLessThan(0.05);
      return () => expect(ideal.seconds / real.seconds).toBeGreaterThan(0.9);
    });
  },
);

test.for([
  ['no cables', 'panc', {}, -10],
  [
    '10 MHz and PPS, and senders that cannot hear each other',
    resolve('test/support/schemes/shared-slot.mjs'),
    { clock: 'external', timeSource: 'external' },
    -200,
  ],
] as const)(
  'with %s, a node that restarts after midnight UTC rejoins its slot',
  async ([, scheme, cables, between], context) => {
    const shared = { usrp: 1, reference: 1, pulse: 0.5 };
    plugIn(context, {
      u0: { ...shared, ppm: 1, 'from-u1': -10, 'from-u2': -10 },
      u1: { ...shared, ppm: 2, 'from-u2': between },
      u2: { ...shared, ppm: -2, x300: 1, 'from-u1': between },
    });
    const nodes = { destination: usrp('u0', cables), user1: usrp('u1', cables), user2: usrp('u2', cables) };
    const { path, flags, events, succeed, compare } = overlapping({ ...RADIOS, scheme, nodes }, 2, 400);
    // The computer's clock is in the day's last hour until the file `midnight` exists.
    writeFileSync(
      path('clock.cjs'),
      `const { now } = Date;
    const hour = () => (require('node:fs').existsSync(${JSON.stringify(path('midnight'))}) ? 0 : 23);
    Date.now = () => (now() % 3600e3) + hour() * 3600e3;`,
    );
    vi.stubEnv('NODE_OPTIONS', `--require ${path('clock.cjs')}`);
    const run = started(path(), flags);
    const hasRounds = () => existsSync(path('run/log.jsonl')) && events('round').length > 4;
    await vi.waitUntil(hasRounds, { timeout: 60_000, interval: 20 });
    writeFileSync(path('midnight'), '');
    process.kill(events('started').find(({ node }) => node === 'user1').pid, 'SIGKILL');
    const { status, stdout, stderr } = await run.ended;
    expect([status, JSON.parse(stdout).restarts > 0], stderr).toEqual([0, true]);
    succeed(compare);
    const later = events('skew').filter(({ wall }) => wall > events('started').at(-1).wall);
    expect(later.length).toBeGreaterThan(5);
    expect(median(later.map(({ symbols }) => symbols))).toBeLessThan(0.05);
  },
);
