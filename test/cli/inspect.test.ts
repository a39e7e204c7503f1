import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MAIN, TX, workbench } from '../support/cli.js';
import { tone } from '../support/signals.js';

test('inspect reports a capture and its bursts, draws them, and saves them as annotations', () => {
  const { succeed, path } = workbench();
  succeed(`${TX} --sample-rate 2.4M --frequency 915M --offset 400k --ratio 3 --out bs
    coopwave channel bs heard --datatype ci8 --preset hackrf --snr 12 --echo 1:-25:90 --delay 1000`);
  const result = JSON.parse(succeed('coopwave inspect heard --offset 400k --json --annotate --plot heard.svg'));
  expect(result).toMatchObject({
    datatype: 'ci8',
    sampleRate: 2.4e6,
    frequency: 915e6,
    samples: readFileSync(path('heard.sigmf-data')).length / 2,
    powerDbfs: expect.closeTo(-14.6, 0),
    dcDbfs: expect.closeTo(-28, 0),
    clippedShare: 0,
  });
  expect(result.bursts).toHaveLength(3);
  expect(result.bursts[0]).toMatchObject({
    sample: 1192,
    from: 'bs',
    ratio: 3,
    snrDb: expect.closeTo(12, 0),
    cfoHz: expect.closeTo(36_616, -2),
  });

  const { annotations } = JSON.parse(readFileSync(path('heard.sigmf-meta'), 'utf8'));
  expect(annotations.map((each) => each['core:sample_start'])).toEqual(result.bursts.map(({ sample }) => sample));
  expect(annotations[0]['core:freq_lower_edge']).toBeCloseTo(915e6 + 400e3 + 36_616 - 337_500, -2);
  expect(readFileSync(path('heard.svg'), 'utf8')).toMatch(/Mean spectrum[\s\S]*Waterfall[\s\S]*Strongest burst/);
});

test("what a capture does not tell is null, and a file's name stays text in a picture", () => {
  const { succeed, path } = workbench();
  writeFileSync(path('<b>&.cf32'), tone(5000, 0.1, 0.1));
  const result = JSON.parse(succeed(`coopwave inspect '<b>&.cf32' --json --plot tone.svg`));
  expect(result).toMatchObject({ sampleRate: null, frequency: null, samples: 5000, powerDbfs: -20, bursts: [] });
  expect(readFileSync(path('tone.svg'), 'utf8')).toContain('&lt;b&gt;&amp;.cf32');
});

test('inspect refuses a picture or annotations that it could not save, before it reads', () => {
  const { refuse } = workbench();
  refuse('coopwave inspect - --plot x.jpg < /dev/zero', /end the name in .pdf, .svg or .png/);
  refuse('coopwave inspect - --annotate < /dev/zero', /convert/);
});

test('rx says why it got nothing, and the flag that it names mends it', () => {
  const { shell, succeed } = workbench();
  succeed(`${TX} --out aside.cs8 --offset -450k`);
  const { status, stderr } = shell('coopwave rx aside.cs8 --user 1 --out x');
  expect(status).toBe(1);
  succeed(`coopwave rx aside.cs8 --user 1 --out x ${stderr.match(/--offset \S+/)[0]}; cmp x a.bin`);
});

test('rx receives swapped I and Q with a notice, and with --swap-iq without one', () => {
  const { shell, succeed } = workbench();
  succeed(`${TX} --out swapped.cs8 --swap-iq`);
  const rx = (flag: string) => shell(`coopwave rx swapped.cs8 --user 1 --out x ${flag} && cmp x a.bin && rm x`);
  expect(rx('')).toMatchObject({ status: 0, stderr: expect.stringMatching(/I and Q are swapped/) });
  expect(rx('--swap-iq')).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/I and Q/) });
});

test('a long replay shows its progress on standard error', async () => {
  const child = spawn(process.execPath, [MAIN, 'rx', '-', '--user', '1', '--out', workbench().path('x')]);
  const feeding = setInterval(() => child.stdin.write(new Uint8Array(80_000)), 20);
  const [said] = await once(child.stderr, 'data');
  clearInterval(feeding);
  child.stdin.end();
  await once(child, 'exit');
  expect(`${said}`).toMatch(/\d+ million samples/);
});

test('inspect measures the pause before another sender takes over', () => {
  const { succeed } = workbench();
  succeed(
    `${TX} --out bs.cf32; coopwave relay bs.cf32 relay.cf32 --mode df; head -c 800000 /dev/zero | cat bs.cf32 - relay.cf32 > both.cf32`,
  );
  // 100,000 samples, and the bursts' own guards of 80 symbols.
  expect(JSON.parse(succeed('coopwave inspect both.cf32 --json')).handovers).toEqual([
    { from: 'bs', to: 'relay', medianMs: 50.2, longestMs: 50.2 },
  ]);
});
