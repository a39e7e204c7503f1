import { readdirSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import { convertCommand } from '../../cli/commands/convert.js';
import { bytesOf, CF32, CI8, CI16, type Files, folderOf, meta, read, VALUES } from '../hardware/captures/files.js';
import { TX, workbench } from '../support/cli.js';
import { largestDifference, tone } from '../support/signals.js';

/** Runs the command in this process, with its two files in a folder that holds `files`. */
async function convert(files: Files, line: string) {
  const path = folderOf(files);
  const [input, out, ...flags] = line.split(' ');
  const program = new Command().exitOverride();
  convertCommand(program);
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  try {
    const parsing = program.parseAsync(['convert', path(input), path(out), ...flags], { from: 'user' });
    const error = await parsing.then(
      () => undefined,
      (reason) => reason,
    );
    const [stdout, stderr] = spies.map(({ mock }) => mock.calls.map(([text]) => text).join(''));
    return { path, error, stdout, stderr, output: error ? undefined : await read(path(out)) };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

const PAIR = { 'x.sigmf-meta': meta({}, [{ 'core:frequency': 915e6 }]), 'x.sigmf-data': CI16 };

test('a change of format keeps the samples, the rate and the frequency', async () => {
  const { output, stdout, stderr } = await convert(PAIR, 'x y.wav --datatype cu8 --json');
  expect(output).toMatchObject({ format: 'cu8', values: VALUES, sampleRate: 1e6, frequency: 915e6 });
  expect([JSON.parse(stdout), stderr]).toEqual([
    {
      datatype: 'cu8',
      sampleRate: 1e6,
      frequency: 915e6,
      input: { container: 'SigMF', datatype: 'ci16_le' },
      samples: 3,
      clipped: 0,
    },
    '',
  ]);
});

test('an unknown rate stays unknown', async () => {
  const { output, stdout } = await convert({ 'x.iq': CI8 }, 'x.iq y.sigmf --datatype ci8 --json');
  expect(output).toMatchObject({ values: VALUES, sampleRate: undefined });
  expect(JSON.parse(stdout)).toMatchObject({ sampleRate: null, frequency: null });
});

test.each([250e3, 1.92e6, 16e6])('a tone is moved, resampled to %d and scaled', async (rate) => {
  const { output } = await convert(
    { 'x.cf32': bytesOf(tone(10_000, 0.31, 0.05)) },
    `x.cf32 y --sample-rate 1M --frequency 915M --offset 300k --out-sample-rate ${rate} --gain 20`,
  );
  expect(output).toMatchObject({ sampleRate: rate, frequency: 915.3e6 });
  expect(Math.abs(output.samples - rate / 100)).toBeLessThanOrEqual(1);
  const middle = (values: ArrayLike<number>) => Array.from(values).slice(values.length / 4, -values.length / 4);
  expect(largestDifference(middle(output.values), middle(tone(output.samples, 10e3 / rate, 0.5)))).toBeLessThan(1e-3);
});

test('what would alias is 70 dB down', async () => {
  const files = { 'x.cf32': bytesOf(tone(8000, 0.14)) };
  const { output } = await convert(files, 'x.cf32 y --sample-rate 1M --out-sample-rate 250k');
  expect(Math.max(...output.values.slice(200, -200).map(Math.abs))).toBeLessThan(10 ** (-70 / 20));
});

test.each([
  [PAIR, 'x y --sample-rate 2M', /states 1000000 .*--out-sample-rate/],
  [PAIR, 'x y --sample-rate 1M', /^$/],
  [PAIR, 'x y.cs8', /--sample-rate 1000000 will be needed/],
  [PAIR, 'x y.cs8 --out-sample-rate 2M --gain -6', /^$/],
  [PAIR, 'x g001_915M_1000k.cs8', /^$/],
  [PAIR, 'x g001_915M_250k.cs8', /would be read at 250000 .* its name/],
  [{ ...PAIR, 'y.TXT': 'sample_rate=5' }, 'x y.C16', /would be read at 5 .*y.TXT/],
  [{ ...PAIR, 'y.sigmf-meta': meta({ 'core:dataset': 'y.cs16' }) }, 'x y.cs16', /describes an older/],
  [PAIR, 'x y --datatype ci8 --gain 6', /3 values clipped/],
  [{ ...PAIR, 'x.sigmf-meta': meta({ 'core:num_channels': 3 }) }, 'x y', /only the first/],
])('a conversion warns only where it should (%#)', async (files, line, warning) => {
  const { error, stderr } = await convert(files, line);
  expect([error, stderr]).toEqual([undefined, expect.stringMatching(warning)]);
});

test.each([
  ['z.cf32 y --out-sample-rate 1M', /pass --sample-rate/],
  ['z.cf32 y --offset 1k', /pass --sample-rate/],
  ['x y --out-sample-rate 257M', /1\/4096 to 256 times/],
  ['x y --out-sample-rate 244', /1\/4096 to 256 times/],
  ['x y --out-sample-rate -1M', /1\/4096 to 256 times/],
  ['x y --offset 501k', /--offset must be from -500000 to 500000/],
  ['x y --gain 1k', /--gain must be/],
  ['x y.sdriq', /not written/],
  ['x x', /both an input and the output/],
  ['x.sigmf-data x.sigmf-meta', /both an input and the output/],
])('convert %s is refused, and changes no file', async (line, message) => {
  const { error, path } = await convert({ ...PAIR, 'z.cf32': CF32 }, line);
  expect(error).toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  expect(readdirSync(path())).toEqual(['x.sigmf-data', 'x.sigmf-meta', 'z.cf32']);
  expect(readFileSync(path('x.sigmf-data'))).toEqual(CI16);
});

test('a transfer survives WAV, a pipe, resampling and an archive', () => {
  const { succeed, path, a } = workbench();
  succeed(`${TX} --out bs.wav --sample-rate 8M --offset 1M --datatype ci16
    coopwave convert bs.wav - | coopwave convert - bs.sigmf --sample-rate 8M --offset 1M --out-sample-rate 2.4M
    coopwave rx bs.sigmf --user 1 --out got`);
  expect(readFileSync(path('got'))).toEqual(Buffer.from(a));
});
