// The real SoapySDR, over a module of simulated radios.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { TX, workbench } from '../../support/cli.js';
import { opened, plugIn, stallDriver, started } from '../../support/radios.js';
import { fileOf, sameBytes } from '../../support/signals.js';

const SEND = '--transmit --frequency 915M';

test.for(['usrp:', 'soapy:driver=plain', 'soapy:driver=lime'])(
  '%s carries every sample both ways, through partial writes and reads',
  (name, context) => {
    const radios = plugIn(context, { u1: { usrp: 1, plain: 1, lime: 1, patient: 1 } });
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

test('radios that share a pulse share the time, so a timed burst is heard after its delay; a late one is not sent', async (context) => {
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
  // A B200's delay, and each radio's own sample phase.
  expect(Math.abs(heardAt - at - 57 / 1.92e6)).toBeLessThan(1.5e-6);

  const sent = radios.tap('u1');
  expect(await sender.transmit([burst, burst], sender.now() - 0.1)).toMatchObject({ late: true });
  expect([sent().length, radios.told('u1', 'burst').at(-1)]).toEqual([0, 0]);

  const resumed = listener.now() + 0.2;
  await listener.idle(resumed);
  expect((await listener.receive()).time).toBeGreaterThan(resumed - 0.1);
});

test('an overflow is measured by the time stamps, and counted where there are none; an underflow is counted', async (context) => {
  const radios = plugIn(context, { u1: { usrp: 1 }, p1: { plain: 1 } });
  const stall = () => stallDriver(400);
  const firstLoss = async (radio) => {
    await radio.receive();
    await stall();
    for (;;) {
      const { dropped, overruns } = await radio.receive();
      if (dropped + overruns > 0) return { dropped, overruns };
    }
  };
  const usrp = await opened('usrp:num_recv_frames=100', { sampleRate: 1e6, transmit: true });
  expect([radios.told('u1', 'rx-frames'), radios.told('u1', 'tx-frames')]).toEqual([[100], [128]]);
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
  const radios = plugIn(context, { u1: { usrp: 1, patient: 1 } });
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
  const radios = plugIn(context, {
    u1: { usrp: 1 },
    u2: { usrp: 1 },
    u3: { usrp: 1 },
    p1: { plain: 1, 'receive-only': 1 },
  });
  await opened('usrp:serial=u2', { sampleRate: 1e6 });
  const { succeed, refuse } = workbench();
  const found = (search) => JSON.parse(succeed(`coopwave devices ${search} --json`)).radios.map(({ name }) => name);
  expect([found('').sort(), found('soapy:driver=plain')]).toEqual([
    ['usrp:serial=u1', 'usrp:serial=u3'],
    ['soapy:driver=plain,serial=p1'],
  ]);
  for (const [flags, message] of [
    ['usrp:', /any of usrp:serial=u3, usrp:serial=u1/],
    ['usrp:serial=u2', /not found.*no other program has it/],
    ['usrp:serial=u9', /not found.*soapysdr-module-uhd/],
    ['soapy:', /must name its driver/],
    ['soapy:driver=hackrf', /send with hackrf: instead/],
    ['soapy:driver=plain', /cannot send/],
    ['usrp:serial=u1 --tx-gain 95', /tx-gain must be 0 to 89.75/],
    ['usrp:serial=u1 --frequency 50M', /frequency must be 70M to 6000M/],
    ['usrp:serial=u1 --sample-rate 2000400', /runs at 2M when asked for 2.0004M/],
    ['usrp:serial=u1 --antenna RX2', /antenna must be TX\/RX/],
    ['usrp:serial=u1 --clock mimo', /clock must be internal or external, not mimo/],
    ['usrp:serial=u1 --clock external', /does not lock/],
  ] as const)
    refuse(`${TX} ${SEND} --out ${flags}`, message);
  refuse(`${TX} --out usrp:serial=u1`, /pass --transmit and --frequency/);
  expect(radios.told('u1', 'burst')).toEqual([]);
});

test("a LimeSDR's clock, which stops with its receiver, is not waited on, and its good bursts report no underrun", async (context) => {
  const radios = plugIn(context, { l1: { lime: 1, lose: 5000 } });
  const radio = await opened('soapy:driver=lime', { sampleRate: 1e6, transmit: true });
  expect(await radio.transmit([new Float32Array(2e5)])).toEqual({ underruns: 0 });
  const until = radio.now() + 0.05;
  await radio.idle(until);
  expect([radio.timed, radio.now() > until - 0.01, radios.told('l1', 'cut-short')]).toEqual([false, true, [0]]);
  let dropped = 0;
  while (dropped === 0) ({ dropped } = await radio.receive());
  expect(dropped).toBe(5000);
});

test('a Pluto has one name, and the gaps that it does not report are counted both ways', async (context) => {
  const radios = plugIn(context, { p1: { pluto: 1 } });
  const { succeed } = workbench();
  expect(JSON.parse(succeed('coopwave devices --json')).radios.map(({ name }) => name)).toEqual([
    'soapy:driver=plutosdr,uri=usb:1.p1.5',
  ]);
  const radio = await opened('soapy:driver=plutosdr', { sampleRate: 2e5, transmit: true });
  const overrunsIn = async (reads: number) => {
    let overruns = 0;
    for (let k = 0; k < reads; k++) overruns += (await radio.receive()).overruns;
    return overruns;
  };
  // Every overrun that is counted is a real one.
  expect(await overrunsIn(20)).toBeLessThanOrEqual(radios.told('p1', 'overflow').length);
  await stallDriver(300);
  expect(await overrunsIn(5)).toBeGreaterThan(0);

  const sending = radio.transmit([new Float32Array(4e5)]);
  await radios.until('p1', 'burst 1');
  await stallDriver(300);
  const { underruns } = await sending;
  expect(underruns).toBeGreaterThan(0);
  expect(underruns).toBeLessThanOrEqual(radios.told('p1', 'underflow').length);
});
