// The real SoapySDR, over a module of simulated radios.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { TX, workbench } from '../../support/cli.js';
import { driverOf, opened, plugIn, started } from '../../support/radios.js';
import { fileOf, sameBytes } from '../../support/signals.js';

const SEND = '--transmit --frequency 915M';

test.for(['usrp:', 'soapy:driver=plain'])(
  '%s carries every sample both ways, through partial writes and reads',
  (name, context) => {
    const radios = plugIn(context, { u1: { usrp: 1, plain: 1, patient: 1 } });
    const { path, a, succeed } = workbench();
    const sent = radios.tap('u1');
    succeed(`${TX} --out bs.cf32 --offset 400k; ${TX} --out ${name} ${SEND}`);
    expect(sameBytes(sent(), readFileSync(path('bs.cf32')))).toBe(true);
    expect(radios.log('u1')).toEqual(
      expect.arrayContaining(['rate 2000000', 'tx-frequency 914600000', 'burst 0', 'closed 1']),
    );
    expect([...radios.told('u1', 'tx-gain'), ...radios.told('u1', 'cut-short')].filter(Boolean)).toEqual([]);

    writeFileSync(radios.path('u1.in'), readFileSync(path('bs.cf32')));
    succeed(`coopwave rx ${name} --frequency 915M --user 1 --out got --antenna rx2 --rx-gain 40`);
    succeed(`coopwave record ${name} heard.cf32 --frequency 915M --duration 0.05`);
    expect(sameBytes(readFileSync(path('got')), a)).toBe(true);
    expect(sameBytes(readFileSync(path('heard.cf32')), readFileSync(path('bs.cf32')).subarray(0, 800_000))).toBe(true);
    expect(radios.log('u1')).toEqual(expect.arrayContaining(['rx-antenna-RX2 1', 'rx-gain 40']));
  },
);

test('radios that share a pulse share the time, so a timed burst is heard at its sample; a late one is not sent', async (context) => {
  const shared = { usrp: 1, reference: 1, patient: 1 };
  const radios = plugIn(context, { u1: shared, u2: { ...shared, 'from-u1': 0, noise: -60 } });
  const settings = { sampleRate: 1e6, transmit: true, clock: 'external', timeSource: 'external' };
  const [sender, listener] = await Promise.all(['u1', 'u2'].map((serial) => opened(`usrp:serial=${serial}`, settings)));
  await listener.receive();
  const at = Math.ceil(100 * sender.now() + 70) / 100;
  const burst = new Float32Array(20_000).fill(0.5);
  expect(await sender.transmit([burst], at)).toEqual({ underruns: 0 });
  expect(sender.now()).toBeGreaterThan(at);
  let heardAt: number;
  while (heardAt === undefined) {
    const { samples, time } = await listener.receive();
    const first = samples.findIndex((value) => Math.abs(value) > 0.3);
    if (first >= 0) heardAt = time + (first >> 1) / 1e6;
  }
  expect(Math.abs(heardAt - at)).toBeLessThan(0.5e-6);

  const sent = radios.tap('u1');
  expect(await sender.transmit([burst, burst], sender.now() - 0.1)).toMatchObject({ late: true });
  expect([sent().length, radios.told('u1', 'burst').at(-1)]).toEqual([0, 0]);

  const resumed = listener.now() + 0.2;
  await listener.idle(resumed);
  expect((await listener.receive()).time).toBeGreaterThan(resumed - 0.1);
});

test('an overflow is measured by the time stamps, and counted where there are none; an underflow is counted', async (context) => {
  const radios = plugIn(context, { u1: { usrp: 1 }, p1: { plain: 1 } });
  const stall = async () => {
    process.kill(driverOf(process.pid), 'SIGSTOP');
    await setTimeout(400);
    process.kill(driverOf(process.pid), 'SIGCONT');
  };
  const firstLoss = async (radio) => {
    await radio.receive();
    await stall();
    for (;;) {
      const { dropped, overruns } = await radio.receive();
      if (dropped + overruns > 0) return { dropped, overruns };
    }
  };
  const usrp = await opened('usrp:', { sampleRate: 1e6, transmit: true });
  const { dropped } = await firstLoss(usrp);
  expect(Math.abs(dropped - radios.told('u1', 'overflow')[0])).toBeLessThan(50_000);
  expect(dropped).toBeGreaterThan(200_000);
  const sending = usrp.transmit(Array(3).fill(new Float32Array(1e6)));
  await radios.until('u1', 'burst 1');
  await stall();
  expect((await sending).underruns).toBeGreaterThan(0);

  const plain = await opened('soapy:driver=plain', { sampleRate: 1e6, transmit: true });
  expect(await firstLoss(plain)).toEqual({ dropped: 0, overruns: 1 });
  await expect(plain.transmit([new Float32Array(2)], 1)).rejects.toThrow(/cannot time a burst/);
});

test('a burst stays one while a deep buffer is ahead of its writer', async (context) => {
  const radios = plugIn(context, { u1: { usrp: 1, patient: 1, buffer: 10 } });
  const radio = await opened('usrp:', { sampleRate: 2e5, transmit: true });
  async function* pausing() {
    yield new Float32Array(4e5);
    await radios.until('u1', 'burst 1');
    await setTimeout(100);
    yield new Float32Array(2);
  }
  expect([await radio.transmit(pausing()), radios.told('u1', 'burst')]).toEqual([{ underruns: 0 }, [1, 0]]);
});

test('a half-duplex module is switched both ways, and never given a value that would wrap', async (context) => {
  const radios = plugIn(context, { p1: { plain: 1, patient: 1 } });
  const sent = radios.tap('p1');
  const notices = [];
  const radio = await opened(
    'soapy:driver=plain',
    { sampleRate: 1e6, transmit: true },
    { onNotice: (text) => notices.push(text) },
  );
  for (let turn = 0; turn < 2; turn++) {
    await radio.receive();
    await radio.transmit([Float32Array.of(1.1, -3, Number.NaN, 0.5)]);
    expect([...new Float32Array(new Uint8Array(sent()).buffer)]).toEqual([127 / 128, -127 / 128, 0, 0.5]);
  }
  expect(notices[0]).toMatch(/3 values .* clipped/);
});

test('Ctrl-C ends the burst, and unplugging ends the command', async (context) => {
  const radios = plugIn(context, { u1: { usrp: 1, patient: 1 }, u2: { usrp: 1, patient: 1 } });
  const { path } = workbench(fileOf(30_000, 1));
  const [first, second] = ['u1', 'u2'].map((serial) =>
    started(path(), `tx --user1 a.bin --user2 b.bin --out usrp:serial=${serial} ${SEND}`),
  );
  for (const serial of ['u1', 'u2']) await radios.until(serial, 'burst 1');
  first.ctrlC();
  radios.unplug('u2');
  expect(await first.ended).toMatchObject({ status: 'SIGINT', stderr: expect.stringMatching(/has stopped sending/) });
  expect(radios.log('u1').slice(-2)).toEqual(['burst 0', 'closed 1']);
  expect(await second.ended).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/usrp:serial=u2 was lost.*NO_DEVICE.*cable/),
  });
});

test('what stands in the way is named, and nothing is sent', async (context) => {
  const radios = plugIn(context, { u1: { usrp: 1 }, u2: { usrp: 1 }, p1: { plain: 1, 'receive-only': 1 } });
  await opened('usrp:serial=u2', { sampleRate: 1e6 });
  const { succeed, refuse } = workbench();
  const found = (search) => JSON.parse(succeed(`coopwave devices ${search} --json`)).radios.map(({ name }) => name);
  expect([found('').sort(), found('soapy:driver=plain')]).toEqual([
    ['usrp:serial=u1', 'usrp:serial=u2'],
    ['soapy:driver=plain,serial=p1'],
  ]);
  for (const [flags, message] of [
    ['usrp:', /any of usrp:serial=u2, usrp:serial=u1/],
    ['usrp:serial=u2', /BUSY.*close any other program/],
    ['usrp:serial=u9', /not found.*soapysdr-module-uhd/],
    ['soapy:', /must name its driver/],
    ['soapy:driver=hackrf', /send with hackrf: instead/],
    ['soapy:driver=plain', /cannot send/],
    ['usrp:serial=u1 --tx-gain 95', /tx-gain must be 0 to 89.75/],
    ['usrp:serial=u1 --frequency 50M', /frequency must be 70M to 6000M/],
    ['usrp:serial=u1 --sample-rate 2000400', /runs at 2M when asked for 2.0004M/],
    ['usrp:serial=u1 --antenna RX2', /antenna must be TX\/RX/],
    ['usrp:serial=u1 --clock external', /does not lock/],
  ] as const)
    refuse(`${TX} ${SEND} --out ${flags}`, message);
  refuse(`${TX} --out usrp:serial=u1`, /pass --transmit and --frequency/);
  expect(radios.told('u1', 'burst')).toEqual([]);
});
