// Debian's own SoapyRTLSDR and SoapyBladeRF, over stand-ins for the vendors' libraries.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { TX, workbench } from '../../support/cli.js';
import { opened, plugIn } from '../../support/radios.js';
import { fileOf, sameBytes } from '../../support/signals.js';

const RECORD = 'coopwave record soapy:driver=rtlsdr heard.cf32 --frequency 915M --duration 1 --json';

test('an RTL-SDR, whose time stamps count bytes, records a lossless stream with no drops', (context) => {
  const radios = plugIn(context, { r1: { rtlsdr: 1 } });
  const { succeed, path } = workbench();
  const stream = fileOf(22_000, 3);
  writeFileSync(radios.path('r1.in'), stream);
  expect(JSON.parse(succeed(RECORD))).toMatchObject({ samples: 2e6, dropped: 0, overruns: 0 });
  const heard = new Float32Array(new Uint8Array(readFileSync(path('heard.cf32'))).buffer);
  // The module's own scale.
  const bytes = Uint8Array.from(heard, (value) => Math.round(128 * value + 127.4));
  expect(sameBytes(bytes, stream.subarray(0, 4e6))).toBe(true);
});

test("a real gap in an RTL-SDR's stream is counted in samples", (context) => {
  plugIn(context, { r1: { rtlsdr: 1, rush: 40 } });
  const { status, stdout } = workbench().shell(RECORD);
  const { dropped } = JSON.parse(stdout);
  expect([status, dropped % 131_072]).toEqual([1, 0]);
  // The module throws away its ring of 15 too, but for those that were read meanwhile.
  expect(dropped / 131_072).toBeGreaterThanOrEqual(20);
  expect(dropped / 131_072).toBeLessThanOrEqual(42);
});

test('RTL-SDRs that share the serial they were sold with get a remedy', (context) => {
  plugIn(context, { r1: { rtlsdr: 1, serial: 1 }, r2: { rtlsdr: 1, serial: 1 } });
  const { radios } = JSON.parse(workbench().succeed('coopwave devices --json'));
  expect(radios.map(({ problem }) => problem)).toEqual(Array(2).fill(expect.stringMatching(/rtl_eeprom/)));
});

test('a bladeRF, which may take part of a write and then time out, sends each sample once', (context) => {
  const radios = plugIn(context, { b1: { bladerf: 1 } });
  const { succeed, path } = workbench(fileOf(160, 1), fileOf(160, 2));
  const sent = radios.tap('b1');
  const { samples } = JSON.parse(succeed(`${TX} --out soapy:driver=bladerf --transmit --frequency 915M --json`));
  writeFileSync(path('sent.sc16q11'), sent());
  const result = JSON.parse(succeed('coopwave rx sent.sc16q11 --offset 400k --user 2 --out got --json'));
  expect([readFileSync(path('sent.sc16q11')).length / 4, result.frames]).toEqual([
    samples,
    { expected: 160, delivered: 160 },
  ]);
  expect(radios.told('b1', 'cut-short')).toEqual([0]);
});

test('a bladeRF sends at a given time, and a pause in receiving is no loss', async (context) => {
  const radios = plugIn(context, { b1: { bladerf: 1, patient: 1, 'from-b1': 0, noise: -60 } });
  const radio = await opened('soapy:driver=bladerf', { sampleRate: 1e6, transmit: true });
  for (let k = 0; k < 5; k++) await radio.receive();
  const resumed = radio.now() + 0.3;
  await radio.idle(resumed);
  expect(await radio.receive()).toMatchObject({ dropped: 0, time: expect.toSatisfy((time) => time > resumed - 0.05) });

  const at = Math.ceil(100 * radio.now() + 50) / 100;
  await radio.transmit([new Float32Array(4e5).fill(0.5)], at);
  let heardAt: number;
  while (heardAt === undefined) {
    const { samples, time } = await radio.receive();
    const first = samples.findIndex((value) => Math.abs(value) > 0.3);
    if (first >= 0) heardAt = time + (first >> 1) / 1e6;
  }
  expect([Math.abs(heardAt - at) < 1.5e-6, radios.told('b1', 'timeout')]).toEqual([true, []]);
});
