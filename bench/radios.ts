// The HackRF driver under load, on the real libhackrf over a simulated device. It needs the packages that .ci/run installs.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openRadio } from '../index.js';
import { median } from '../src/dsp/statistics.js';
import { MAIN } from './speed/measure.js';

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

function recordForAMinute(): string {
  const args = 'record hackrf: /dev/null --frequency 915M --sample-rate 20M --duration 60 --json'.split(' ');
  const { samples, dropped, overruns } = JSON.parse(
    spawnSync(process.execPath, [MAIN, ...args], { encoding: 'utf8' }).stdout,
  );
  return `A minute at 20 MS/s: ${samples} samples, ${dropped} dropped, ${overruns} overruns`;
}

async function switchOften(): Promise<string> {
  const radio = await openRadio('hackrf:', { sampleRate: 8e6, frequency: 915e6, transmit: true });
  const driver = execFileSync('pgrep', ['-P', `${process.pid}`, '-f', 'bin/driver'], { encoding: 'utf8' }).trim();
  const megabytes = (): number =>
    Math.round(Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${driver}/status`, 'utf8'))?.[1]) / 1000);
  const [times, sizes]: number[][] = [[], []];
  for (let turn = 1; turn <= 1000; turn++) {
    const started = performance.now();
    await radio.receive();
    await radio.transmit([new Float32Array(2000).fill(0.25)]);
    times.push(performance.now() - started);
    if (turn % 200 === 0) sizes.push(megabytes());
  }
  await radio.close();
  return `1000 times there and back: median ${median(times).toFixed(0)} ms, longest ${Math.max(...times).toFixed(0)} ms; driver's MB after each 200: ${sizes.join(', ')}`;
}

const folder = mkdtempSync(join(tmpdir(), 'coopwave-bench-'));
try {
  execFileSync('bash', [beside('../../test/support/radios/build'), folder]);
  writeFileSync(join(folder, 'a1.radio'), 'hackrf 1');
  Object.assign(process.env, { SIMULATED_RADIOS: folder, LD_LIBRARY_PATH: join(folder, 'usb') });
  console.log(recordForAMinute());
  console.log(await switchOften());
} finally {
  rmSync(folder, { recursive: true });
}
