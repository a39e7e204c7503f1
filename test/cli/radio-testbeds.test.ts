// The shipped testbeds, in real time, on simulated radios that a channel joins.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { TX, workbench } from '../support/cli.js';
import { plugIn } from '../support/radios.js';
import { fileOf, sameBytes } from '../support/signals.js';

const FILES = '--user1 a.bin --user2 b.bin --out run';

test.for([
  ['three-hackrf', { hackrf: 1 }, ['a1', 'b2', 'c3']],
  ['usrp', { usrp: 1 }, ['SERIAL1', 'SERIAL2', 'SERIAL3']],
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
