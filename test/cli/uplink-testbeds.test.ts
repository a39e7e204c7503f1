import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workbench } from '../support/cli.js';
import { plugIn } from '../support/radios.js';
import { fileOf, sameBytes } from '../support/signals.js';

const shipped = (name: string) => readFileSync(`flowgraphs/testbeds/${name}.yaml`, 'utf8');
const withoutUsers = (text: string, ...users: number[]) =>
  text.replace(new RegExp(`  user[${users.join('')}]:.*\n`, 'g'), '');

/** Runs a testbed on files of different lengths, the second empty if there are three, and replays the last user's. */
function deliver(text: string, sources: number, frames: number, flags = '') {
  const { path, succeed } = workbench();
  const files = Array.from({ length: sources }, (_, k) =>
    fileOf(frames + k, k).subarray(sources === 3 && k === 1 ? 1e9 : k),
  );
  for (const [k, file] of files.entries()) writeFileSync(path(`in${k + 1}`), file);
  writeFileSync(path('t.yaml'), text.replace('destination: {', 'destination: { record: true,'));
  const summary = succeed(
    `coopwave testbed t.yaml ${files.map((_, k) => `--user${k + 1} in${k + 1}`).join(' ')} --out run --json ${flags}`,
  );
  expect(files.map((file, k) => sameBytes(readFileSync(path(`run/user${k + 1}.bin`)), file))).not.toContain(false);
  succeed(`coopwave rx run/destination.sigmf-meta --user ${sources} --out again; cmp again in${sources}`);
  return { ...JSON.parse(summary), succeed };
}

test.each(['sncc', 'braid', 'dlbc'])(
  '%s.yaml delivers three files between separate processes, and rx replays them',
  (name) => {
    expect(deliver(shipped(name), 3, 25).rounds).toBeGreaterThan(1);
  },
);

test('four sources deliver their files by PANC', () => {
  const { succeed } = deliver(shipped('panc'), 4, 3);
  expect(succeed('coopwave inspect run/destination.sigmf-meta')).toMatch(/4 at once +panc +\d+ +4 /);
  // A check is of the user that it names, so one of a fifth user cannot pass on the first's file.
  const check = (user: number) =>
    `echo 'scenarios: [{name: n, captures: run/destination.sigmf-meta, user: ${user}, expect: {complete: true}}]' > c.yaml; coopwave check c.yaml`;
  succeed(`${check(4)}; ! { ${check(5)}; }`);
});

test('two sources deliver their files by SPC, open loop', () => {
  deliver(
    withoutUsers(shipped('panc'), 3, 4)
      .replace(/, pipeline-delay: \d+ us/g, '')
      .replace('scheme: panc\nsources: 4', 'scheme: spc\nsources: 2\ncontrol: none\npasses: 6'),
    2,
    6,
  );
});

test('a source that cannot reach the destination gets through in the braid of one that can', () => {
  const text = withoutUsers(shipped('braid'), 3).replace('users: 3\nmemory: 2', 'users: 2\nmemory: 1');
  deliver(text.replace('fading: rayleigh', 'events: [{ between: [user1, destination], gain: blocked }]'), 2, 10);
});

test('in dlbc, two sources that cannot hear each other still get through', () => {
  deliver(shipped('dlbc').replace('fading: rayleigh', 'events: [{ between: [user1, user2], gain: blocked }]'), 3, 3);
});

test('SNCC runs on simulated HackRFs, and PANC on simulated USRPs that share a clock', (context) => {
  const hears = (...serials: string[]) => Object.fromEntries(serials.map((serial) => [`from-${serial}`, -10]));
  plugIn(context, {
    a0: { hackrf: 1, ...hears('a1', 'a2') },
    a1: { hackrf: 1, ppm: 20, ...hears('a2') },
    a2: { hackrf: 1, ppm: -20, ...hears('a1') },
    u0: { usrp: 1, ppm: 2, ...hears('u1', 'u2') },
    u1: { usrp: 1, reference: 1, ...hears('u2') },
    u2: { usrp: 1, reference: 1, ...hears('u1') },
  });
  const file = (scheme: string, radio: string, more = '') =>
    `${scheme}\nfrequency: 915M\nsample-rate: 2M\nnodes:\n  destination: { radio: "${radio}0" }\n  user1: { radio: "${radio}1"${more} }\n  user2: { radio: "${radio}2"${more} }`;
  deliver(file('scheme: sncc\nusers: 2', 'hackrf:a'), 2, 20, '--transmit');
  deliver(file('scheme: panc', 'usrp:serial=u', ', clock: external, time-source: external'), 2, 6, '--transmit');
});

test('overlapping bursts are refused on a radio that cannot time them, and other mistakes are named', () => {
  const { path, refuse } = workbench();
  const refused = (text: string, message: RegExp, flags = '--user1 a.bin --user2 b.bin') => {
    writeFileSync(path('t.yaml'), text);
    refuse(`coopwave testbed t.yaml ${flags} --out run`, message);
  };
  refused(
    shipped('panc').replaceAll(', duplex: timed', ''),
    /line \d+: user1 cannot time its bursts.*send at the same time/,
  );
  refused(
    'scheme: panc\nnodes: { destination: { radio: hackrf }, user1: { radio: hackrf }, user2: { radio: hackrf } }',
    /user1 cannot time its bursts/,
  );
  refused(shipped('sncc'), /--user1, --user2, --user3; give those/);
  refused(shipped('sncc').replace('0.93', '0.5'), /line 6: c1 must be above/);
  refused(shipped('sncc').replace('0.93', 'even'), /line 6: on the air, c1 must be a number/);
  refused(shipped('sncc').replace('16320', '100'), /instances must be at least 816/);
  refused(shipped('sncc').replace('order', 'memory'), /memory is not a key here/);
});
