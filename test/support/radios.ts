import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { onTestFinished, type TestContext, vi } from 'vitest';
import { openRadio } from '../../hardware/open-radio.js';
import { MAIN } from './cli.js';
import { scratchFolder } from './folder.js';
import { needs, runs } from './needs.js';

const BUILT = resolve('node_modules/.cache/simulated-radios');
const HEADERS = ['libusb-1.0/libusb.h', 'libhackrf/hackrf.h', 'SoapySDR/Device.hpp'];

/**
 * Plugs simulated radios in beneath the real libraries, for this test and all that it starts; radios/bench.hpp has the
 * settings. Any real radio or Soapy module on this computer is then out of reach.
 */
export function plugIn(context: TestContext, radios: Record<string, Record<string, number>>) {
  const present = runs('g++', '--version') && HEADERS.every((header) => existsSync(`/usr/include/${header}`));
  needs(context, 'g++, libusb-1.0-0-dev, libhackrf-dev or libsoapysdr-dev', present);
  execFileSync('bash', ['test/support/radios/build', BUILT]);
  const path = scratchFolder();
  for (const [serial, settings] of Object.entries(radios))
    writeFileSync(path(`${serial}.radio`), Object.entries(settings).flat().join(' '));
  const environment = {
    SIMULATED_RADIOS: path(),
    LD_LIBRARY_PATH: `${BUILT}/usb`,
    SOAPY_SDR_ROOT: path(),
    SOAPY_SDR_PLUGIN_PATH: `${BUILT}/soapy`,
  };
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());

  const log = (serial: string) =>
    existsSync(path(`${serial}.log`))
      ? readFileSync(path(`${serial}.log`), 'utf8')
          .trim()
          .split('\n')
      : [];
  return {
    path,
    log,
    /** The values that it was given for `what`, in order. */
    told: (serial: string, what: string) =>
      log(serial).flatMap((line) => (line.startsWith(`${what} `) ? Number(line.split(' ')[1]) : [])),
    until: (serial: string, line: string) =>
      vi.waitUntil(() => log(serial).includes(line), { timeout: 60_000, interval: 10 }),
    unplug: (serial: string) => rmSync(path(`${serial}.radio`)),
    /** Starts keeping what it sends. The result reads that, and starts afresh. */
    tap(serial: string) {
      writeFileSync(path(`${serial}.out`), '');
      return () => {
        const sent = readFileSync(path(`${serial}.out`));
        writeFileSync(path(`${serial}.out`), '');
        return sent;
      };
    },
  };
}

export async function opened(name: string, settings, options = {}) {
  const radio = await openRadio(name, { frequency: 915e6, ...settings }, options);
  onTestFinished(() => radio.close());
  return radio;
}

/** `coopwave`, running in a process group of its own, as under a shell. */
export function started(folder: string, args: string, main = MAIN) {
  const child = spawn(process.execPath, [main, ...args.split(' ')], { cwd: folder, detached: true });
  onTestFinished(() => void child.kill('SIGKILL'));
  const said = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (said[stream] += text));
  return {
    child,
    said,
    ctrlC: () => process.kill(-child.pid, 'SIGINT'),
    /** Once it and its drivers have all gone. */
    ended: once(child, 'close').then(([code, signal]) => ({ status: code ?? signal, ...said })),
  };
}

/** The driver's process under `parent`. */
export function driverOf(parent: number) {
  return Number(execFileSync('pgrep', ['-n', '-P', `${parent}`, '-f', 'bin/driver'], { encoding: 'utf8' }));
}

export function withoutTrailingZeros(bytes: Buffer) {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}
