// The real libhackrf, over a simulated USB device, when things go wrong.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { TX, workbench } from '../../support/cli.js';
import { driverOf, opened, plugIn, stallDriver, started } from '../../support/radios.js';
import { fileOf } from '../../support/signals.js';

const ONE = { a1: { hackrf: 1, patient: 1 } };
const SEND = '--out hackrf: --transmit --frequency 915M';

test('closing in the middle of a receive switches the radio off', async (context) => {
  const radios = plugIn(context, ONE);
  for (const waitMs of [0, 0, 1, 1, 2]) {
    const radio = await opened('hackrf:', { sampleRate: 20e6 });
    await radio.receive();
    await setTimeout(50);
    const receiving = radio.receive().catch(() => {});
    await setTimeout(waitMs);
    await Promise.all([radio.close(), receiving]);
    expect(radios.told('a1', 'mode').at(-1)).toBe(0);
  }
});

test('Ctrl-C ends rx although a pipe beside the radio is silent', async (context) => {
  const radios = plugIn(context, ONE);
  const rx = started(workbench().path(), 'rx - hackrf: --frequency 915M --user 1 --out got');
  await radios.until('a1', 'mode 1');
  rx.ctrlC();
  expect(await rx.ended).toMatchObject({ status: 'SIGINT', stdout: expect.stringMatching(/Received nothing/) });
});

test('a slow reader loses samples in the queue and a stalled driver in the radio, and both are counted', async (context) => {
  const radios = plugIn(context, { a1: { hackrf: 1, patient: 1 }, b2: { hackrf: 1 } });
  const pattern = Buffer.from(Uint32Array.from({ length: 1 << 25 }, (_, k) => k).buffer);
  writeFileSync(radios.path('a1.in'), pattern);
  const slow = await opened('hackrf:a1', { sampleRate: 20e6 });
  let [position, dropped] = [0, 0];
  while (dropped === 0) {
    const received = await slow.receive();
    dropped = received.dropped;
    position += 2 * dropped;
    expect(Int8Array.from(received.samples.subarray(0, 8), (value) => 128 * value)).toEqual(
      new Int8Array(pattern.buffer, position % pattern.length, 8),
    );
    position += received.samples.length;
    if (dropped === 0) await setTimeout(2000);
  }
  await slow.close();

  const stalled = await opened('hackrf:b2', { sampleRate: 8e6 });
  await stalled.receive();
  await stallDriver(300);
  let overruns = 0;
  for (let k = 0; k < 100 && overruns === 0; k++) overruns = (await stalled.receive()).overruns;
  expect(overruns).toBeGreaterThan(0);
});

test('a source that stalls turns the transmitter off until it goes on, and that counts as an underrun', async (context) => {
  const radios = plugIn(context, ONE);
  const sent = radios.tap('a1');
  const radio = await opened('hackrf:', { sampleRate: 8e6, transmit: true });
  async function* stalling() {
    yield new Float32Array(3e6).fill(0.25);
    await radios.until('a1', 'mode 0');
    yield new Float32Array(1000).fill(0.25);
  }
  expect((await radio.transmit(stalling())).underruns).toBeGreaterThan(0);
  expect(sent().filter((byte) => byte === 32).length).toBe(3_001_000);
});

test('after a stall beyond the underrun limit, the radio is started again', async (context) => {
  const radios = plugIn(context, { a1: { hackrf: 1 } });
  const radio = await opened('hackrf:', { sampleRate: 8e6, transmit: true });
  const sending = radio.transmit(Array(12).fill(new Float32Array(2e6).fill(0.25)));
  await radios.until('a1', 'mode 2');
  await setTimeout(100);
  await stallDriver(600);
  expect((await sending).underruns).toBeGreaterThan(0);
  expect(radios.told('a1', 'mode').slice(0, 3)).toEqual([2, 0, 2]);
});

test.for([
  ['Ctrl-C', (tx) => tx.ctrlC(), 'SIGINT', /interrupted; hackrf: has stopped sending/],
  ['being killed', (tx) => tx.child.kill('SIGKILL'), 'SIGKILL', /^$/],
] as const)('%s in mid-burst leaves the transmitter off', async ([, act, status, message], context) => {
  const radios = plugIn(context, ONE);
  const tx = started(workbench(fileOf(30_000, 1)).path(), `tx --user1 a.bin --user2 b.bin ${SEND}`);
  await radios.until('a1', 'mode 2');
  act(tx);
  expect(await tx.ended).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(radios.told('a1', 'mode').at(-1)).toBe(0);
});

test.for([
  ['sending', `tx --user1 a.bin --user2 b.bin ${SEND}`, 'mode 2'],
  ['receiving', 'record hackrf: kept.cs8 --frequency 915M', 'mode 1'],
])('unplugging while %s ends with exit status 1, and keeps what was recorded', async ([, command, mode], context) => {
  const radios = plugIn(context, ONE);
  const { path } = workbench(fileOf(30_000, 1));
  const { ended } = started(path(), command);
  await radios.until('a1', mode);
  await setTimeout(500);
  radios.unplug('a1');
  expect(await ended).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/hackrf: was lost.* unplugged.*cable/),
  });
  if (mode === 'mode 1') expect(readFileSync(path('kept.cs8')).length).toBeGreaterThan(0);
});

test('a radio that hangs, or a driver that crashes, costs a message and not the program', async (context) => {
  const radios = plugIn(context, { a1: { hackrf: 1 }, b2: { hackrf: 1 } });
  const { path } = workbench();
  const [hung, crashed] = ['a1', 'b2'].map((serial) =>
    started(path(), `record hackrf:${serial} ${serial}.cs8 --frequency 915M`),
  );
  for (const serial of ['a1', 'b2']) await radios.until(serial, 'mode 1');
  writeFileSync(radios.path('a1.hang'), '');
  process.kill(driverOf(crashed.child.pid), 'SIGKILL');
  expect(await hung.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/does not return/) });
  expect(await crashed.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/crashed \(SIGKILL\)/) });
});

test('Ctrl-C ends a recording with a valid capture', async (context) => {
  const radios = plugIn(context, ONE);
  const { path, succeed } = workbench();
  const record = started(path(), 'record hackrf: heard.sigmf-meta --frequency 915M --json');
  await radios.until('a1', 'mode 1');
  await setTimeout(300);
  record.ctrlC();
  const { samples } = JSON.parse((await record.ended).stdout);
  expect(samples).toBeGreaterThan(0);
  expect(JSON.parse(succeed('coopwave inspect heard.sigmf-meta --json'))).toMatchObject({
    samples,
    sampleRate: 8e6,
    frequency: 915e6,
  });
});

test('what stands in the way is named, by devices and on opening, and nothing is sent', async (context) => {
  const radios = plugIn(context, {
    a1: { hackrf: 1, clkin: 1, patient: 1 },
    b1: { hackrf: 1 },
    c3: { hackrf: 1, api: 0x102 },
    d4: { hackrf: 1, denied: 1 },
    e5: { hackrf: 1 },
  });
  await opened('hackrf:b1', { sampleRate: 8e6 });
  const { succeed, refuse } = workbench();
  expect(JSON.parse(succeed('coopwave devices --json')).radios).toMatchObject([
    {
      name: 'hackrf:00000000000000a1',
      description: 'HackRF One, firmware 2022.09.1, with a clock at CLKIN',
      problem: null,
    },
    { problem: expect.stringMatching(/busy/) },
    { problem: expect.stringMatching(/2018.01.1.*update its firmware/) },
    { name: 'hackrf:00000000000000e5', problem: null },
    { name: 'hackrf:#5', problem: expect.stringMatching(/udev rule/) },
  ]);
  for (const [flags, message] of [
    ['b1', /busy; close the other program/],
    ['c3', /update its firmware/],
    ['#5', /udev rule/],
    ['1', /any of 2 HackRFs/],
    ['ff', /not among the HackRFs/],
    ['e5 --clock external', /no clock at CLKIN/],
    ['a1 --tx-gain 48', /tx-gain must be 0 to 47/],
    ['a1 --sample-rate 25M', /sample-rate must be 2M to 20M/],
    ['a1 --bandwidth 4M', /bandwidth must be one of/],
    ['a1 --frequency 7G', /frequency must be 1M to 6000M/],
  ] as const)
    refuse(`${TX} --transmit --frequency 915M --out hackrf:${flags}`, message);
  refuse('coopwave record hackrf:a1 x.cs8 --frequency 915M --lna-gain 20', /steps of 8/);
  refuse('coopwave record hackrf:a1 x.cs8', /needs a frequency/);
  refuse(`${TX} --out hackrf:a1 --frequency 915M`, /pass --transmit,/);
  refuse(`${TX} --out hackrf:a1 --transmit`, /pass --frequency,/);
  refuse(`${TX} --out hackrf --transmit --frequency 915M`, /with its colon/);
  refuse('coopwave relay hackrf:a1 hackrf:a1 --mode df --transmit --frequency 915M --tx-gain 48', /tx-gain must be/);
  // A capture's own frequency is not leave to send there.
  refuse(`${TX} --out bs --frequency 915M; coopwave convert bs hackrf:a1 --transmit`, /pass --frequency,/);
  await expect((await opened('hackrf:e5', { sampleRate: 8e6 })).transmit([new Float32Array(2)])).rejects.toThrow(
    /only to receive/,
  );
  expect(['a1', 'b1', 'c3', 'e5'].flatMap((serial) => radios.told(serial, 'mode'))).not.toContain(2);
  succeed('coopwave record hackrf:a1 x.cs8 --frequency 915M --clock external --duration 0.01');
});

test('a flush that times out at a low rate does not cut the burst short, and a slow stop is no underrun', async (context) => {
  const radios = plugIn(context, { a1: { hackrf: 1, patient: 1, 'flush-timeout': 1, stop: 0.05 } });
  const sent = radios.tap('a1');
  const radio = await opened('hackrf:', { sampleRate: 2e6, transmit: true });
  expect(await radio.transmit([new Float32Array(2 * 6 * 131_072).fill(0.25)])).toEqual({ underruns: 0 });
  expect(radios.told('a1', 'timed-out')).toHaveLength(1);
  expect(sent().filter((byte) => byte === 32).length).toBe(2 * 6 * 131_072);
});

test('where a HackRF in use hides its serial, a number never opens the wrong one', async (context) => {
  const windows = { hackrf: 1, windows: 1, patient: 1 };
  const radios = plugIn(context, { a1: windows, b2: windows, c3: windows });
  await opened('hackrf:#1', { sampleRate: 8e6 });
  await expect(opened('hackrf:#2', { sampleRate: 8e6 })).rejects.toThrow(/name it as hackrf:SERIAL/);
  await opened('hackrf:b2', { sampleRate: 8e6 });
  expect(['a1', 'b2', 'c3'].map((serial) => radios.told(serial, 'rate').length)).toEqual([1, 1, 0]);
});
