// The shipped testbeds, in real time, on simulated radios that a channel joins.

import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test, vi } from 'vitest';
import { TX, workbench } from '../support/cli.js';
import { plugIn, started } from '../support/radios.js';
import { relayed } from '../support/relayed.js';
import { fileOf, sameBytes } from '../support/signals.js';

const FILES = '--user1 a.bin --user2 b.bin --out run';

test.for([
  ['three-hackrf', { hackrf: 1, windows: 1 }, ['a1', 'b2', 'c3']],
  ['usrp', { usrp: 1, search: 0.05, 'one-cable': 1 }, ['SERIAL1', 'SERIAL2', 'SERIAL3']],
] as const)(
  '%s.yaml delivers both files to users that hear only the relay, and only with leave to send',
  ([name, kind, [bs, relay, users]], context) => {
    const radios = plugIn(context, {
      [bs]: { ...kind, ppm: 20 },
      [relay]: { ...kind, ppm: -20, [`from-${bs}`]: -12, ...('usrp' in kind && { [`from-${relay}`]: -6 }) },
      [users]: { ...kind, ppm: 15, [`from-${relay}`]: -12 },
    });
    const { path, a, b, succeed, refuse } = workbench(fileOf(130, 1), fileOf(100, 2));
    const file = resolve(`flowgraphs/testbeds/${name}.yaml`);
    refuse(`coopwave testbed ${file} ${FILES}`, /bs would send over the air.*--transmit/);
    refuse(`coopwave node relay ${file}`, /relay would send over the air/);
    refuse(`grep -v ^frequency ${file} > t.yaml; coopwave testbed t.yaml ${FILES} --transmit`, /needs a frequency/);
    expect(radios.log(bs)).toEqual([]);

    const summary = JSON.parse(succeed(`coopwave testbed ${file} ${FILES} --transmit --json`));
    expect([
      sameBytes(readFileSync(path('run/user1.bin')), a),
      sameBytes(readFileSync(path('run/user2.bin')), b),
    ]).toEqual([true, true]);
    expect(summary.helperTurns).toBeGreaterThan(1);
    expect(summary.users[0].airSeconds).toBeLessThan(summary.wallSeconds);
    for (const serial of [bs, relay]) expect(radios.log(serial).at(-1)).toMatch(/^(mode 0|closed 1)$/);
  },
);

test('a testbed of LimeSDRs delivers both files with no underrun', (context) => {
  const { succeed, path } = relayed(context, { lime: 1 }, (serial) => `soapy:driver=lime,serial=${serial}`, {});
  succeed(`coopwave testbed t.json ${FILES}; cmp run/user1.bin a.bin; cmp run/user2.bin b.bin`);
  expect(readFileSync(path('run/log.jsonl'), 'utf8')).not.toMatch(/ran out of samples/);
});

test('B200s that are opened at the same moment each find their radio', async (context) => {
  const { path, a } = relayed(context, { usrp: 1, search: 0.05 }, (serial) => `usrp:serial=${serial}`, {
    control: 'none',
    plan: 'fixed',
    passes: 30,
    round: 30,
    patience: 2,
  });
  const [bs, relay, users] = ['bs t.json --user1 a.bin --user2 b.bin', 'relay t.json', 'users t.json --out run/'].map(
    (args) => started(path(), `node ${args}`),
  );
  expect(await users.ended).toMatchObject({ status: 0 });
  expect(sameBytes(readFileSync(path('run/user1.bin')), a)).toBe(true);
  for (const { said } of [bs, relay]) expect(said.stderr).not.toMatch(/cannot use/);
});

test('a relay that is unplugged comes back on its own radio, although the numbers have changed meanwhile', async (context) => {
  const numbered = (serial: string) => `hackrf:#${serial[1]}`;
  const { path, radios, a } = relayed(
    context,
    { hackrf: 1 },
    numbered,
    { sampleRate: '4M', round: 24, plan: 'fixed' },
    150,
  );
  const testbed = started(path(), `testbed t.json ${FILES} --json`);
  await radios.until('b2', 'mode 2');
  radios.unplug('b2');
  await vi.waitUntil(() => /not among the HackRFs/.test(readFileSync(path('run/log.jsonl'), 'utf8')), {
    timeout: 60_000,
  });
  radios.plug('b2');
  const { status, stdout } = await testbed.ended;
  expect([status, JSON.parse(stdout).restarts >= 2]).toEqual([0, true]);
  expect([sameBytes(readFileSync(path('run/user1.bin')), a), radios.told('c3', 'rate').length]).toEqual([true, 1]);
});

test('open loop, with leave in the file, a node on a HackRF records a capture that replays without flags', (context) => {
  plugIn(context, { a1: { hackrf: 1 }, b2: { hackrf: 1, ppm: 30, 'from-a1': -12 } });
  const { path, b, succeed } = workbench();
  const nodes = { bs: { radio: 'hackrf:a1' }, users: { radio: 'hackrf:b2', record: true } };
  writeFileSync(
    path('t.json'),
    JSON.stringify({ scheme: 'direct', frequency: '915M', transmit: true, control: 'none', passes: 6, nodes }),
  );
  succeed(`coopwave testbed t.json ${FILES}; coopwave rx run/users.sigmf-meta --user 2 --out again`);
  expect(sameBytes(readFileSync(path('again')), b)).toBe(true);
});

test('without the native libraries, devices says what to install and all else works', () => {
  const { succeed, refuse } = workbench();
  const without = 'export COOPWAVE_LIBHACKRF=./none.so COOPWAVE_LIBSOAPYSDR=./none.so';
  expect(succeed(`${without}; coopwave devices`)).toMatch(/apt install libhackrf0.*apt install libsoapysdr0.8/s);
  refuse(`${without}; coopwave record hackrf: x.cs8 --frequency 915M`, /cannot load libhackrf/);
  refuse(`${without}; coopwave record usrp: x.cs8 --frequency 915M`, /cannot load SoapySDR/);
  succeed(`${without}; ${TX} --out - | coopwave rx - --user 1 --out got; cmp a.bin got`);
});

test("a library is found under its development branch's name, in a conda environment", (context) => {
  plugIn(context, {});
  const { succeed } = workbench();
  // The loader takes the system's own first, so that is hidden behind a file that it cannot load.
  const found = succeed(`mkdir -p hide conda/lib; echo > hide/libSoapySDR.so.0.8; echo > hide/libSoapySDR.so
    cp -L /usr/lib/*/libSoapySDR.so.0.8 conda/lib/libSoapySDR.so.0.8-3
    export LD_LIBRARY_PATH=$PWD/hide:$LD_LIBRARY_PATH SOAPY_SDR_PLUGIN_PATH=
    coopwave devices; CONDA_PREFIX=$PWD/conda coopwave devices`);
  expect(found).toMatch(/cannot load SoapySDR.*\nSoapySDR 0\.8/s);
});
