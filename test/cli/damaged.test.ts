// Damaged captures from the command line. Each piece of advice is followed, and must lead to the data.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openCapture } from '../../hardware/captures/reader.js';
import { workbench } from '../support/cli.js';
import { needsShared, SHARED } from '../support/shared.js';
import { fileOf } from '../support/signals.js';

/** A folder with bs.sigmf-meta, which has two bursts. `advised` follows the flag that rx names, and gives that flag. */
function bench() {
  const folder = workbench(fileOf(24, 1), fileOf(24, 2));
  folder.succeed(`coopwave tx --user1 a.bin --user2 b.bin --out bs.sigmf-meta`);
  const rx = (capture: string) => `coopwave rx ${capture} --user 2 --out got`;
  return {
    ...folder,
    rx,
    damage: (out: string, flags: string) =>
      folder.succeed(`coopwave channel bs.sigmf-meta ${out} --snr 20 --cfo 5k ${flags}`),
    json: (command: string) => JSON.parse(folder.shell(`${command} --json`).stdout),
    advised(capture: string) {
      const { status, stderr } = folder.shell(rx(capture));
      const flag = /pass (--text-mode|--[\w-]+ \w+)/.exec(stderr)?.[1];
      expect([status > 0, flag], stderr).toEqual([true, expect.any(String)]);
      folder.succeed(`${rx(capture)} ${flag}; cmp got b.bin`);
      return flag;
    },
  };
}

test.each([
  ['x.cs16', '--damage text-first', '--skip-bytes 15'],
  ['x.cf32', '--damage text-first', '--skip-bytes 15'],
  ['x.cs16', '--damage lose-byte:0', '--skip-bytes 3'],
  ['x.cf32', '--damage lose-byte:1', '--skip-bytes 7'],
  ['x.cs16', '--damage text-mode', '--text-mode'],
  ['x.cs8', '--damage text-mode', '--text-mode'],
  ['x.cf32', '--damage text-mode', '--text-mode'],
])('%s with %s is read with the flag that rx names', (name, flags, flag) => {
  const { damage, advised } = bench();
  damage(name, flags);
  expect(advised(name)).toBe(flag);
});

test.each(['ci16', 'cf32'])('%s in the other byte order is named', (kind) => {
  const { damage, advised, succeed } = bench();
  damage('x.bin', `--datatype ${kind}_be`);
  succeed(`mv x.bin x.${kind.replace('i', 's')}`);
  expect(advised(`x.${kind.replace('i', 's')}`)).toBe(`--datatype ${kind}_be`);
});

test.each(['cs16', 'cf32'])('after a byte is lost between the bursts of a .%s, both parts can be combined', (kind) => {
  const { damage, shell, succeed, rx } = bench();
  const half = 86_464 * (kind === 'cs16' ? 4 : 8);
  succeed(
    'coopwave convert bs.sigmf-meta bs.cf32; { head -c 691712 bs.cf32; head -c 80000 /dev/zero; tail -c +691713 bs.cf32; } > bs.sigmf-data',
  );
  damage(`x.${kind}`, `--damage lose-byte:${half + 20_001}`);
  const [flag] = /--skip-bytes \d+/.exec(shell(rx(`x.${kind}`)).stderr);
  succeed(
    `coopwave convert x.${kind} first.cf32; coopwave convert x.${kind} second.cf32 ${flag}; ${rx('first.cf32 second.cf32')}; cmp got b.bin`,
  );
});

test.each([-50_000, -9000, -1600, 700, 3000, 20_000, 50_000])('a rate that is %i ppm off is named', (ppm) => {
  const { damage, shell, rx, succeed } = bench();
  damage('x.cs8', `--clock-ppm ${ppm}`);
  const rate = Number(/pass --sample-rate (\d+)/.exec(shell(rx('x.cs8')).stderr)?.[1]);
  expect((rate * (1 + ppm * 1e-6)) / 2e6).toBeCloseTo(1, 4);
  succeed(`${rx('x.cs8')} --sample-rate ${rate}; cmp got b.bin`);
});

test('a rate that is 0.03% off is decoded, and named all the same', () => {
  const { damage, shell, rx } = bench();
  damage('x.cs8', '--clock-ppm 300');
  expect(shell(rx('x.cs8'))).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/true sample rate is about 1999[34]\d\d/),
  });
});

test('values that wrapped are told from clipping and from a weak signal', () => {
  const { damage, shell, rx } = bench();
  damage('wrapped.cs16', '--level -2.5 --damage wrap');
  damage('clipped.cs16', '--level 10');
  expect(shell(rx('wrapped.cs16')).stderr).toMatch(
    /^[^\n]*level is too high: values have overflowed and wrapped[^\n]*\n$/,
  );
  expect(shell(rx('clipped.cs16')).stderr).toMatch(/clipping(?!.*wrapped)/s);
});

test('inspect lists each event with its sample', () => {
  const { damage, json, succeed } = bench();
  damage('x.cs8', '--damage drop:0:900,drop:30000:75,insert:60000:400 --damage invert:86464');
  const near = (sample: number) => expect.toSatisfy((found) => Math.abs(found - sample) < 200);
  expect(json('coopwave inspect x.cs8').events).toEqual([
    { kind: 'cut preamble', sample: 0 },
    { kind: 'drop', sample: near(29_100), samples: 75 },
    { kind: 'insertion', sample: near(59_025), samples: 400 },
    { kind: 'inverted', sample: near(86_050) },
  ]);
  expect(succeed('coopwave inspect x.cs8')).toMatch(/^29\d\d\d +75 samples dropped$/m);
});

test('stated gaps are erasures, count in times, and survive convert and annotation', async () => {
  const { damage, json, succeed, rx, path } = bench();
  // The first gap lies in a header, which the receiver could not find again by itself.
  damage('x.sigmf-meta', '--drop 4000:363 --drop 30000:500 --state-drops');
  succeed(`${rx('x.sigmf-meta')}; cmp got b.bin; coopwave inspect x.sigmf-meta --annotate
    coopwave convert x.sigmf-meta y.sigmf-meta --out-sample-rate 4M`);
  const { bursts, events } = json('coopwave inspect x.sigmf-meta');
  expect(events).toEqual([
    { kind: 'gap', sample: 4000, samples: 363 },
    { kind: 'gap', sample: 29_637, samples: 500 },
  ]);
  expect(bursts[1]).toMatchObject({ sample: 86_624 - 863, time: 86_624 / 2e6 });
  expect(JSON.parse(readFileSync(path('x.sigmf-meta'), 'utf8')).annotations[1]['core:sample_start']).toBe(86_624 - 863);
  expect((await openCapture(path('y.sigmf-meta'))).gaps[0]).toEqual({ sample: 8000, missing: 726 });
});

test('a gap of any stated length takes no time to read', () => {
  const { path, json, rx } = bench();
  const meta = JSON.parse(readFileSync(path('bs.sigmf-meta'), 'utf8'));
  meta.captures.push({ 'core:sample_start': 86_464, 'core:global_index': 2e15 });
  writeFileSync(path('bs.sigmf-meta'), JSON.stringify(meta));
  expect(json(rx('bs.sigmf-meta'))).toMatchObject({ complete: true, bursts: [{}, { time: expect.closeTo(1e9, 0) }] });
});

test('check holds damage in emulated and in recorded scenarios', () => {
  const { damage, shell, path } = bench();
  damage('x.cs16', '--damage text-mode');
  const emulated = { scheme: 'direct', gains: [1, 1], ratio: 2, snr: 14, blocks: 30, expect: { fer: { max: 0.1 } } };
  const scenarios = [
    { name: 'late', ...emulated, damage: ['drop:0:1000', 'invert:0'] },
    { name: 'lost', ...emulated, damage: 'drop:8000:5000' },
    { name: 'piped', captures: 'x.cs16', user: 2, 'text-mode': true, expect: { complete: true } },
  ];
  writeFileSync(path('c.json'), JSON.stringify({ scenarios }));
  const { stdout } = shell('coopwave check c.json --json --workers 1');
  expect(JSON.parse(stdout).scenarios.map(({ passed }) => passed)).toEqual([true, false, true]);
});

test.each([
  ['channel bs.sigmf-meta x.cs8 --damage drop:5', /must be one of drop:SAMPLE:COUNT/],
  ['channel bs.sigmf-meta x.cs8 --damage insert:5:1e9', /with whole numbers/],
  ['simulate direct --snr 5 --blocks 1 --level waveform --damage text-mode', /only coopwave channel/],
])('%s is refused', (command, message) => {
  bench().refuse(`coopwave ${command}`, message);
});

test.for([
  ['dropped.cs8', '', /75 samples dropped/],
  ['stated-gap.sigmf-meta', '', /363 samples were lost/],
  ['byte-lost.cs8', '', /I and Q are swapped/],
  ['late-start.cs8', '', /preamble is cut off/],
  ['other-rate.cs8 --sample-rate 1.92M', '--sample-rate 1923080', /true sample rate is about 19230[78]0/],
  ['text-first.cs16', '--skip-bytes 15', /pass --skip-bytes 15/],
  ['text-mode.cs16', '--text-mode', /pass --text-mode/],
] as const)('the recorded %s is received', ([capture, flag, notice], context) => {
  needsShared(context);
  const { shell, succeed } = workbench();
  const rx = `coopwave rx ${SHARED}/damaged/${capture} --user 2 --out got`;
  expect(shell(rx).stderr).toMatch(notice);
  expect(succeed(`${rx} ${flag}`)).toMatch(/verified/);
});
