// Virtual testbeds whose goodput is measured.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runTestbed } from '../dashboard/run-testbed.js';
import { Random } from '../src/dsp/random.js';
import type { TestbedEvent } from '../testbed/supervisor.js';

/** Each user's, in bit/s with all overheads, for a testbed's file and files of this size. */
export async function goodputsOf(
  file: string,
  bytes: number,
  onEvent?: (event: TestbedEvent) => void,
): Promise<number[]> {
  const out = mkdtempSync(join(tmpdir(), 'coopwave-bench-'));
  const at = (name: string): string => join(out, name);
  try {
    for (const user of [1, 2]) writeFileSync(at(`${user}`), new Random(user).bytes(Math.round(bytes)));
    writeFileSync(at('testbed.yaml'), file);
    const { users } = await runTestbed(at('testbed.yaml'), { sources: { 1: at('1'), 2: at('2') }, out, onEvent });
    if (![1, 2].every((user) => readFileSync(at(`${user}`)).equals(readFileSync(at(`user${user}.bin`)))))
      throw new Error('a file differs');
    return users.map(({ goodputBps }) => goodputBps);
  } finally {
    rmSync(out, { recursive: true });
  }
}

/** The base station alone, with 40 ppm to each user, no fading, and these Es/N0 at its full power. */
export function steadyTestbed(mcs: string, snrsDb: readonly number[]): string {
  const [first, second] = snrsDb.map((snrDb) => ({ position: [10 ** (-snrDb / 35), 0], clockPpm: -20 }));
  const nodes = { bs: { position: [0, 0], clockPpm: 20 }, user1: first, user2: second };
  return JSON.stringify({ scheme: 'direct', mcs, sampleRate: 1e6, air: { snr: -10 * Math.log10(2) }, nodes });
}

/** The example with a relay and Rayleigh fading, with this line in place of its plan. */
export function fadingTestbed(choice: string, seed: number): string {
  const example = readFileSync(new URL('../../flowgraphs/testbeds/virtual.yaml', import.meta.url), 'utf8');
  return example.replace('plan: coded', choice).replace('seed: 1', `seed: ${seed}`);
}
