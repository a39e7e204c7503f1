import { expect, onTestFinished, test, vi } from 'vitest';
import { serveAir } from '../../../hardware/air/air.js';
import { openAirRadio } from '../../../hardware/air/air-radio.js';
import { AIR_PROTOCOL } from '../../../hardware/air/protocol.js';
import { connect } from '../../../hardware/net/client.js';
import { burstReceiver, toDb } from '../../../index.js';
import { concatenate } from '../../../src/dsp/iq.js';
import { meanPower } from '../../../src/dsp/level.js';
import { fileOf, run, signalOf, tone } from '../../support/signals.js';

const link = { sampleRate: 1e6, symbolRate: 5e5, offsetHz: 0 };
const radio = (name: string, x: number, more = {}) => ({ name, position: [x, 0], clockPpm: 0, timed: false, ...more });

async function airOf(radios, more = {}) {
  const notices: string[] = [];
  const settings = {
    link,
    frequency: 915e6,
    seed: 1,
    snrDb: 20,
    pathLossExponent: 3.5,
    lineOfSight: 1,
    dopplerHz: 0,
    turnaround: 0.1,
    events: [],
    radios,
    ...more,
  };
  const air = await serveAir(settings, { host: '127.0.0.1', port: 0 }, undefined, (text) => notices.push(text));
  onTestFinished(() => air.close());
  const open = (name: string, sampleRate = 1e6) => openAirRadio(air.address, undefined, name, { sampleRate });
  return { air, notices, open, all: () => Promise.all(radios.map(({ name }) => open(name))) };
}

async function listen(each, until: number) {
  const pieces = [];
  while (each.now() < until) pieces.push((await each.receive()).samples);
  await each.close();
  return concatenate(pieces);
}

const send = (each, samples: Float32Array, at?: number) => each.transmit([samples], at).then(() => each.close());

test("a burst comes after the turnaround, with its path loss and the two oscillators' difference", async () => {
  const [a, b] = await (await airOf([radio('a', 0, { clockPpm: 15 }), radio('b', 2, { clockPpm: -25 })])).all();
  const [heard] = await Promise.all([listen(b, 0.2), send(a, signalOf(fileOf(12), fileOf(1), link))]);
  expect(run([heard], burstReceiver(link))).toMatchObject([
    {
      // The receiver's clock is 40 ppm slower.
      sample: 100_080 - 4,
      snrDb: expect.closeTo(20 - 35 * Math.log10(2), 0),
      cfoHz: expect.closeTo(36_600, -1),
      clockPpm: expect.closeTo(40, -1),
    },
  ]);
});

test('tx-gain raises the SNR by as many dB', async () => {
  const { air, open } = await airOf([radio('a', 0), radio('b', 2)]);
  const [a, b] = await Promise.all([
    openAirRadio(air.address, undefined, 'a', { sampleRate: 1e6, txGain: 6 }),
    open('b'),
  ]);
  const [heard] = await Promise.all([listen(b, 0.2), send(a, signalOf(fileOf(12), fileOf(1), link))]);
  expect(run([heard], burstReceiver(link))[0].snrDb).toBeCloseTo(26 - 35 * Math.log10(2), 0);
});

test('timed radios send on the sample, and their signals add up', async () => {
  const [a, b, c] = await (
    await airOf(
      [-1, 1, 0].map((x, k) => radio('abc'[k], x, { timed: true })),
      { snrDb: 100 },
    )
  ).all();
  const [heard] = await Promise.all([listen(c, 0.05), send(a, tone(2000, 0.1), 0.02), send(b, tone(2000, 0.2), 0.021)]);
  const powers = [19_000, 20_000, 21_000, 22_000, 23_000].map((from) =>
    meanPower(heard.subarray(2 * from, 2 * from + 2000)),
  );
  expect(powers).toEqual([0, 1, 2, 1, 0].map((power) => expect.closeTo(power, 3)));
});

test("a burst arrives as the two clocks and the pipeline delay say, wherever the radios' samples lie", async () => {
  const sender = radio('a', 0, { timed: true, clockPpm: 30, samplePhase: 0.25, pipelineDelay: 6.3e-6 });
  const [a, b] = await (
    await airOf([sender, radio('b', 1, { timed: true, clockPpm: -10, samplePhase: 0.6 })], { snrDb: 40 })
  ).all();
  const [, first] = await Promise.all([a.receive(), b.receive()]);
  const at = 0.50000025;
  const [heard] = await Promise.all([listen(b, 0.7), send(a, signalOf(fileOf(12), fileOf(1), link), at)]);
  const [{ exactSample, clockPpm }] = run([first.samples, heard], burstReceiver(link));
  // The first symbol lies 40 symbols into the burst.
  const expected = ((at + 80e-6) / (1 + 30e-6) + 6.3e-6) * (1 - 10e-6);
  expect(first.time).toBeCloseTo(0.6e-6, 12);
  expect(1e6 * (first.time - expected) + exactSample).toBeCloseTo(0, 1.3);
  expect(clockPpm).toBeCloseTo(40, 0);
});

test('a half-duplex radio hears nothing while it sends or turns round, and has no timestamps', async () => {
  const [a] = await (await airOf([radio('a', 0)])).all();
  await a.transmit([tone(50_000, 0.1)]);
  expect(a.now()).toBeCloseTo(0.155, 2);
  const { samples, time } = await a.receive();
  expect([a.now() - samples.length / 2e6, time]).toEqual([expect.closeTo(0.25, 6), undefined]);
  await expect(a.transmit([tone(10, 0)], 1)).rejects.toThrow(/cannot time a burst/);
});

test('virtual time waits for a slow radio, then names it and goes on, and counts what it missed', async () => {
  const { all, notices } = await airOf([radio('quick', 0), radio('slow', 1)]);
  const [quick, slow] = await all();
  await Promise.all([quick.receive(), slow.receive()]);
  await quick.idle(3);
  expect(notices).toEqual([expect.stringMatching(/^slow has held up the air/)]);
  expect((await slow.receive()).dropped).toBeGreaterThan(800_000);
  expect(notices[1]).toBe('slow is back');
});

test('real time waits for nobody, and never runs ahead of the wall', async () => {
  const { all, notices } = await airOf([radio('a', 0), radio('b', 1)], { realTime: true });
  const started = performance.now();
  const [a] = await all();
  await a.idle(0.3);
  expect(performance.now() - started).toBeGreaterThanOrEqual(300);
  expect(notices.filter((text) => text.includes('held up'))).toEqual([]);
});

test('a stranger, a twin and a wrong rate are turned away with the reason', async () => {
  const { open } = await airOf([radio('a', 0)]);
  await expect(open('x')).rejects.toThrow(/its radios are a/);
  await expect(open('a', 2e6)).rejects.toThrow(/runs at 1000000/);
  await open('a');
  await expect(open('a')).rejects.toThrow(/attached already/);
});

test.each([
  [[{ send: { samples: new Uint8Array(Float32Array.of(Number.NaN, 0).buffer) } }], /not finite/],
  [[{ send: { samples: new Uint8Array(5) } }], /whole number of samples/],
  [[{ idle: { until: Number.NaN } }], /ahead/],
  [[{ idle: { until: 9 } }, { receive: {} }], /before the reply/],
])('a bad request costs only its own radio: %#', async (requests, reason) => {
  const { air, open } = await airOf([radio('good', 0), radio('bad', 1)]);
  const bad = await connect(AIR_PROTOCOL, air.address, undefined);
  bad.onMessage = vi.fn();
  bad.send({ attach: { name: 'bad', sampleRate: 1e6 } });
  const good = await open('good');
  for (const request of requests) bad.send(request);
  expect(await bad.closed).toMatch(reason);
  expect(meanPower((await good.receive()).samples)).toBeCloseTo(0.00125, 4);
});

async function heardOver(more, rxGain?: number) {
  const { air, open } = await airOf([radio('a', 0), radio('b', 1)], more);
  const [a, b] = await Promise.all([open('a'), openAirRadio(air.address, undefined, 'b', { sampleRate: 1e6, rxGain })]);
  const [heard] = await Promise.all([listen(b, 0.2), send(a, signalOf(fileOf(12), fileOf(1), link))]);
  return { heard, ...run([heard], burstReceiver(link))[0] };
}

test("with bits, a radio's gain sets its noise level, and too little or too much of it costs SNR", async () => {
  const [low, usual, high] = [
    await heardOver({ bits: 8 }, 15),
    await heardOver({ bits: 8 }),
    await heardOver({ bits: 8 }, 62),
  ];
  // Rounding to 8 bits adds noise at -49.9 dBFS.
  expect(toDb(meanPower(usual.heard.subarray(0, 100_000)))).toBeCloseTo(toDb(1e-4 + 10 ** -4.99), 1);
  expect(usual.snrDb).toBeCloseTo(19.6, 0);
  expect(Math.max(low.snrDb, high.snrDb)).toBeLessThan(15);
});

test("taps, a trace, pulses and the sender's faults all reach a listener", async () => {
  const taps = [0, 20e-6].map((delaySeconds) => ({ delaySeconds, gainDb: 0, steady: true }));
  expect((await heardOver({ taps })).delaySpread).toBeCloseTo(10e-6, 6);
  const trace = { links: new Map([['a b', { times: [0, 0.05], gainsDb: [0, -7] }]]), seconds: 1 };
  const interferers = [{ kind: 'pulses', powerDb: 10, seconds: 80e-6, share: 0.02 }];
  expect(
    await heardOver({ trace, interferers, sender: { settling: { offsetHz: 3000, seconds: 1e-3 } } }),
  ).toMatchObject({
    snrDb: expect.closeTo(13, -0.2),
    pulseShare: expect.closeTo(0.028, 2),
    settlingHz: expect.closeTo(3000, -2.7),
  });
  expect((await heardOver({ sender: { amplifier: { backoffDb: 0 } } })).snrDb).toBeLessThan(17.5);
});
