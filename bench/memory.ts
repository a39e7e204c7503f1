// Peak memory of rx on a 2 GB capture. It needs 5 GB free in the temporary folder.
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipe } from 'rxjs';
import { table } from '../cli/reports/print.js';
import { byteSource, channel, through, transmitter } from '../index.js';
import { Random } from '../src/dsp/random.js';
import { usageOf } from './speed/measure.js';

/** Of one user's data, in 2 GB of cf32 at the default settings. */
const BYTES_IN_2_GB = 6_700_000;

/** One capture that holds a copy of the transfer at each of these SNRs, one whole copy after the other. */
async function measure(name: string, folder: string, snrsDb: readonly number[]): Promise<string[]> {
  const [capture, out] = [join(folder, 'capture.cf32'), join(folder, 'out.bin')];
  const data = new Random(1).bytes(BYTES_IN_2_GB / snrsDb.length);
  writeFileSync(capture, '');
  for (const [seed, snrDb] of snrsDb.entries()) {
    const link = pipe(transmitter(), channel({ snrDb, cfoHz: 37e3, clockPpm: 40, seed }));
    for await (const samples of through(byteSource(data, data), link))
      appendFileSync(capture, new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength));
  }

  const { peakMegabytes } = usageOf('rx capture.cf32 --user 1 --out out.bin', folder);
  if (!readFileSync(out).equals(data)) throw new Error('the file did not arrive');
  return [name, (statSync(capture).size / 1e9).toFixed(2), peakMegabytes.toFixed(0)];
}

const folder = mkdtempSync(join(tmpdir(), 'coopwave-bench-'));
try {
  console.log(
    table([
      ['capture', 'GB', 'peak MB'],
      await measure('one copy at 14 dB', folder, [14]),
      await measure('two copies at 2.8 dB, 1 GB apart', folder, [2.8, 2.8]),
    ]),
  );
} finally {
  rmSync(folder, { recursive: true });
}
