// Faults are injected in the simulated radios, beneath the real libraries.

import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { workbench } from '../support/cli.js';
import { plugIn } from '../support/radios.js';
import { retryTiming } from '../support/timing.js';

function selftest(args: string) {
  const { status, stdout, stderr } = workbench().shell(`coopwave selftest ${args} --frequency 915M --json`);
  expect(stdout, stderr).not.toBe('');
  return { status, ...JSON.parse(stdout) };
}

const near = (value: number, tolerance: number) =>
  expect.toSatisfy((found) => found !== null && Math.abs(found - value) <= tolerance);

test("one radio's noise floor, DC, IQ imbalance, rate and time stamps are measured", (context) => {
  plugIn(context, { u1: { usrp: 1, patient: 1, noise: -50, 'iq-gain': 1 } });
  const q = 10 ** 0.1;
  retryTiming(() => {
    const report = selftest('usrp:');
    expect(report).toMatchObject({
      links: [],
      radios: [
        {
          noiseDbfs: near(-50 + 10 * Math.log10((1 + q) / 2), 0.1),
          dcDbfs: near(10 * Math.log10(0.03 ** 2 + q * 0.02 ** 2), 0.1),
          iqGainDb: near(1, 0.05),
          iqPhaseDegrees: near(0, 0.3),
          timestamps: { agree: true },
        },
      ],
    });
    return () => expect(report).toMatchObject({ status: 0, radios: [{ reachedRate: near(2e6, 4e4) }] });
  });
});

test('lost samples are found, and nothing is sent without --transmit or with one radio', (context) => {
  const radios = plugIn(context, {
    u1: { usrp: 1, patient: 1, lose: 7000 },
    u2: { usrp: 1, patient: 1, 'from-u1': 0 },
  });
  expect(selftest('usrp:serial=u1 usrp:serial=u2 --duration 0.5')).toMatchObject({
    status: 1,
    radios: [{ dropped: 7000, timestamps: { agree: false, errorSamples: 7000 } }, { dropped: 0 }],
    problems: [expect.stringMatching(/u1 lost samples/)],
  });
  expect(selftest('usrp:serial=u2 --transmit --duration 0.2').links).toEqual([]);
  expect(['u1', 'u2'].flatMap((serial) => radios.log(serial)).filter((line) => /^(burst|tx-gain)/.test(line))).toEqual(
    [],
  );
});

test('20 ppm and a turnaround of 150 ms are found, starting from the lowest gain', (context) => {
  const radios = plugIn(context, {
    a1: { hackrf: 1, patient: 1, ppm: 20, turnaround: 0.15, 'from-b2': -22 },
    b2: { hackrf: 1, patient: 1, 'from-a1': -22 },
  });
  retryTiming(() => {
    const { status, links, guard } = selftest('hackrf:a1 hackrf:b2 --transmit --sample-rate 4M --duration 0.3');
    expect([radios.told('a1', 'txvga')[0], links[0].steps[0].txGain]).toEqual([0, 0]);
    expect(links).toMatchObject([{ cfoPpm: near(20, 1) }, { cfoPpm: near(-20, 1) }]);
    for (const { snrDb, evmPercent, txGain } of links) {
      // The burst's level, the path, the noise, and 8 samples to a symbol.
      expect(snrDb).toEqual(near(-12 + txGain - 22 + 35 + 9, 1));
      expect(-20 * Math.log10(evmPercent / 100)).toEqual(near(snrDb, 0.7));
    }
    return () =>
      expect([status, links, guard > 0.15]).toMatchObject([
        0,
        [{ turnaroundMs: near(150, 15), bursts: { heard: 5 } }, { turnaroundMs: near(25, 25) }],
        true,
      ]);
  });
});

test('clipping is found and the gains come down; a link that stays silent stops at the limit of its gain', (context) => {
  const radios = plugIn(context, { u1: { usrp: 1, patient: 1 }, u2: { usrp: 1, patient: 1, 'from-u1': 14 } });
  const report = selftest('usrp:serial=u1 usrp:serial=u2 --transmit --tx-gain 25 --duration 0.2');
  expect(report).toMatchObject({
    status: 1,
    links: [
      { txGain: 0, clippedShare: 0 },
      { txGain: 25, bursts: { heard: 0 } },
    ],
    problems: [expect.stringMatching(/u1 caused clipping at usrp:serial=u2/), expect.stringMatching(/u1 did not hear/)],
  });
  expect([report.radios[1].gains['rx-gain'] < 25, Math.max(...radios.told('u2', 'tx-gain'))]).toEqual([true, 25]);
});

test('between a B200 and an X300 on their own crystals, timing advance would leave under 0.05 symbol', (context) => {
  plugIn(context, {
    u1: { usrp: 1, patient: 1, ppm: 2, 'from-u2': -8 },
    u2: { usrp: 1, patient: 1, ppm: -2, x300: 1, 'from-u1': -8 },
  });
  const { links } = selftest('usrp:serial=u1 usrp:serial=u2 --transmit --duration 0.2');
  expect(links).toMatchObject([4, -4].map((ppm) => ({ clockPpm: near(ppm, 2), skewSymbols: near(0, 0.05) })));
});

test("it runs on the virtual air, and ends with settings for a testbed's file", () => {
  const text = workbench().succeed('coopwave selftest air: air: --transmit --duration 0.2');
  expect(text).toMatch(/CFO +-20(\.0\d)? ppm.*turnaround +100 ms to send, (9\d|100) ms to receive/s);
  expect(parse(text.split("For a testbed's file:")[1])).toMatchObject({
    guard: '150 ms',
    nodes: { bs: { radio: 'air', 'tx-gain': near(0, 2) } },
  });
});
