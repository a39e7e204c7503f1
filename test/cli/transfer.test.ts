import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { MAIN, TX, workbench } from '../support/cli.js';
import { fileOf, signalOf } from '../support/signals.js';

test.each([
  ['bs.sigmf-meta', 'heard.sigmf-data'],
  ['bs.cf32', 'heard.cs8'],
  ['bs.cs8', 'heard'],
])('both files come back through %s and %s at 14 dB, 37 kHz and 40 ppm', (sent, heard) => {
  const { succeed } = workbench();
  succeed(`${TX} --out ${sent}; coopwave channel ${sent} ${heard} --snr 14 --cfo 37k --clock-ppm 40`);
  const result = JSON.parse(succeed(`coopwave rx ${heard} --user 1 --out 1.bin --json`));
  succeed(`coopwave rx ${heard} --user 2 --out 2.bin; cmp a.bin 1.bin; cmp b.bin 2.bin`);
  expect(result).toMatchObject({ complete: true, frames: { expected: 30, delivered: 30 } });
  expect(result.bursts).toHaveLength(3);
  expect(result.bursts[0]).toMatchObject({
    sample: 160,
    from: 'bs',
    snrDb: expect.closeTo(14, 0),
    cfoHz: expect.closeTo(37e3, -1),
  });
});

test('the whole chain runs on pipes, also in 8 bits and with an empty file', () => {
  workbench().succeed(`
    : > empty
    coopwave tx --user1 empty --user2 - --out - --datatype ci8 < b.bin | coopwave channel - - --snr 15 --datatype ci8 \\
      | coopwave relay - - --mode df --datatype ci8 --out-datatype cf32 | tee relay.cf32 | coopwave rx - --user 2 --out - | cmp - b.bin
    coopwave rx relay.cf32 --user 1 --out 1.bin; cmp 1.bin empty`);
});

test.each(['df', 'af'])('%s: copies at 2.8 dB fail alone, and decode as two sources or as one', (mode) => {
  const { shell, succeed } = workbench();
  succeed(`
    ${TX} --out bs; coopwave channel bs direct.cf32 --snr 2.8 --cfo 37k --seed 1
    coopwave channel bs - --snr 20 --seed 2 | coopwave relay - - --mode ${mode} | coopwave channel - relayed.cf32 --snr 2.8 --cfo -20k --seed 3`);
  for (const copy of ['direct', 'relayed'])
    expect(shell(`coopwave rx ${copy}.cf32 --user 1 --out 1.bin`).status).toBe(1);
  expect(
    succeed('coopwave rx direct.cf32 relayed.cf32 --user 1 --out 1.bin; cmp 1.bin a.bin; test ! -e 1.bin.partial'),
  ).toMatch(/From relay: 3 bursts/);
  succeed('cat relayed.cf32 direct.cf32 | coopwave rx - --user 1 --out - | cmp - a.bin');
});

test('two pipes that one writer feeds do not block each other', () => {
  workbench(fileOf(100)).succeed(`
    mkfifo p q; ${TX} --out - | tee p > q &
    coopwave rx p <(coopwave relay q - --mode df) --user 1 --out - | cmp - a.bin`);
});

test.each([
  ['cut', 'head -c 1000004 bs.cf32 > bad.cf32'],
  ['noisy', 'coopwave channel bs.cf32 bad.cf32 --snr 3.7'],
])('a %s capture gives exit 1 and a partial file whose holes are listed', (_, damage) => {
  const { shell, succeed, path, a } = workbench();
  succeed(`${TX} --out bs.cf32; ${damage}`);
  const { status, stdout } = shell('coopwave rx bad.cf32 --user 1 --out 1.bin --json');
  const { complete, holes, frames } = JSON.parse(stdout);
  expect([status, complete, existsSync(path('1.bin'))]).toEqual([1, false, false]);
  expect(frames.delivered).toBeGreaterThan(0);
  const expected = Buffer.from(a);
  for (const { start, end } of holes) expected.fill(0, start, end);
  expect(readFileSync(path('1.bin.partial')).equals(expected)).toBe(true);
  expect(shell('coopwave rx bad.cf32 --user 1 --out 1.bin').stdout).toContain(`${holes[0].start}-${holes[0].end - 1}`);
  expect(shell('coopwave rx bad.cf32 --user 1 --out -')).toMatchObject({ status: 1, stdout: '' });
});

test('of two transfers, rx takes the whole one and names the other, which --transfer then picks', () => {
  const { shell, succeed } = workbench();
  const { transfer } = JSON.parse(succeed(`${TX} --out one.cf32 --json`));
  succeed(
    'coopwave tx --user1 b.bin --user2 a.bin --out two.cf32; head -c 1000000 one.cf32 | cat - two.cf32 > both.cf32',
  );
  expect(shell('coopwave rx both.cf32 --user 1 --out x; cmp x b.bin')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining(transfer),
  });
  const chosen = shell(`coopwave rx both.cf32 --user 1 --out x --transfer ${transfer}`);
  expect(chosen).toMatchObject({ status: 1, stderr: expect.stringContaining('x is from an earlier run') });
});

test.each(['df', 'af'])('%s: a relay that loses frames says so with exit 1', (mode) => {
  const { status, stdout } = workbench().shell(
    `${TX} --out - | head -c 860000 > cut.cf32 || true; coopwave relay cut.cf32 out --mode ${mode} --json`,
  );
  expect([status, JSON.parse(stdout).frames]).toEqual([1, { expected: 30, forwarded: 14, oneLayer: 0 }]);
});

test('a sink that takes nothing stops a command from reading', async () => {
  const signal = new Uint8Array(signalOf(fileOf(12), fileOf(12)).buffer);
  const child = spawn(process.execPath, [MAIN, 'channel', '-', '-', '--snr', '10']);
  let taken = 0;
  const feed = async () => {
    for (; taken < 100; taken++) if (!child.stdin.write(signal)) await once(child.stdin, 'drain');
    child.stdin.end();
  };
  const feeding = feed();
  await once(child.stdout, 'readable');
  await setTimeout(500);
  expect(taken).toBeLessThan(4);
  let received = 0;
  for await (const bytes of child.stdout) received += bytes.length;
  await feeding;
  expect(received).toBe(100 * signal.length);
});

test('an interrupted command leaves nothing behind', async () => {
  const { path } = workbench();
  const child = spawn(process.execPath, [MAIN, 'channel', '-', path('out.cf32')]);
  child.stdin.write(Buffer.alloc(8192));
  // The inputs, the lock and the unfinished output.
  await vi.waitUntil(() => readdirSync(path()).length === 4, { timeout: 30_000 });
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(readdirSync(path())).toEqual(['a.bin', 'b.bin']);
});
