// Containers as GNU Radio, NumPy and SciPy write them.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readDictionary } from '../../../hardware/captures/pmt.js';
import { openCapture } from '../../../hardware/captures/reader.js';
import { writeCapture } from '../../../hardware/captures/writer.js';
import { workbench } from '../../support/cli.js';
import { needsPython, PYTHON, savedBy } from '../../support/python.js';
import { largestDifference, noise, signalOf } from '../../support/signals.js';
import {
  bytesOf,
  CF32,
  CI16,
  chunk,
  fmt,
  folderOf,
  join,
  meta,
  read,
  readFirst,
  samplesOf,
  u32,
  VALUES,
  warned,
  wav,
} from './files.js';

/** Values that 12 bits hold exactly, and enough of them for several reads. */
const SAMPLES = noise(70_001, 1, 0.02).map((value) => Math.round(2048 * value) / 2048 + 0);

/** Through a named pipe whose name tells nothing. */
async function piped(file: string) {
  const pipe = folderOf({})('pipe');
  execFileSync('mkfifo', [pipe]);
  const writing = writeFile(pipe, readFileSync(file)).catch(() => {});
  const capture = await openCapture(pipe, {}, { patience: Number.POSITIVE_INFINITY });
  return { ...capture, values: (await Promise.all([samplesOf(capture), writing]))[0] };
}

async function expectRead(file: string, facts: object) {
  for (const open of [openCapture, piped]) {
    const capture = await open(file);
    expect(largestDifference(capture.values ?? (await samplesOf(capture)), SAMPLES), file).toBe(0);
    expect(capture, file).toMatchObject({ samples: SAMPLES.length / 2, warnings: [], ...facts });
  }
}

test("NumPy's arrays and text, and compressed SigMF archives, read from files and pipes", async (context) => {
  const path = savedBy(context, 'numpy', SAMPLES);
  for (const name of 'c64 c128-be row columns rows fortran shorts fields version-2'.split(' '))
    await expectRead(path(`${name}.npy`), { container: 'NumPy' });
  for (const name of ['two-channels.npy', 'two-rows.npy'])
    await expectRead(path(name), { warnings: warned(/2 channels; reading only the first/) });
  await expectRead(path('one.npz'), { container: 'NumPy' });
  for (const name of ['columns.txt', 'complex.txt', 'named.csv.gz'])
    await expectRead(path(name), { container: 'text' });
  await expectRead(path('bladerf.csv'), { warnings: warned(/full scale of 2048/) });
  for (const kind of ['gz', 'xz', 'zip'])
    await expectRead(path(`c.sigmf.${kind}`), { container: 'SigMF archive', sampleRate: 2.4e6 });
  copyFileSync(path('c64.npy'), path('misnamed.cs16'));
  await expectRead(path('misnamed.cs16'), { container: 'NumPy' });

  for (const [name, message] of Object.entries({
    'several.npz': /\.npz of several arrays; unzip it/,
    'real.npy': /real-valued/,
    'long.npy': /"<i8", which is not read; save it with .astype/,
    'cube.npy': /shape 3 x 4 x 5/,
    'objects.npy': /which is not read/,
  }))
    await expect(openCapture(path(name))).rejects.toThrow(message);
});

test("SciPy's MAT-files and WAV read from files and pipes", async (context) => {
  const path = savedBy(context, 'scipy', SAMPLES);
  await expectRead(path('plain.mat'), { container: 'MATLAB', sampleRate: 2.4e6, frequency: 915e6 });
  for (const name of ['compressed.mat', 'columns.mat', 'parts.mat', 'iq.wav'])
    await expectRead(path(name), { sampleRate: 2.4e6 });
  await expectRead(path('two.mat'), { warnings: warned(/reading the variable long, and not \["short"\]/) });
  await expect(openCapture(path('struct.mat'))).rejects.toThrow(/outside any struct/);
  await expect(openCapture(path('version-4.mat'))).rejects.toThrow(/version 4, save it again/);
});

test("GNU Radio's File Meta Sink reads inline and detached, in many segments", async (context) => {
  const path = savedBy(context, 'gnuradio', SAMPLES);
  const facts = { container: 'GNU Radio', sampleRate: 2.4e6, frequency: 915e6 };
  for (const name of ['inline.dat', 'segments.cs8', 'shorts.dat']) await expectRead(path(name), facts);
  for (const name of ['detached.dat', 'detached.dat.hdr'])
    expect(await read(path(name))).toMatchObject({ ...facts, values: [...SAMPLES], warnings: [] });
  await expectRead(path('overflow.dat'), {
    warnings: warned(
      /11999900 samples were lost, in a gap before sample 100/,
      /frequency changes to 868000000 at sample 200/,
    ),
  });
  await expect(openCapture(path('real.dat'))).rejects.toThrow(/real-valued/);

  const whole = readFileSync(path('inline.dat'));
  writeFileSync(path('cut'), whole.subarray(0, -800));
  await expect(openCapture(path('cut'))).rejects.toThrow(/cut short or damaged.*--datatype/);
  expect((await read(path('cut'), { datatype: 'cf32' })).values).toEqual([...SAMPLES.subarray(0, -200)]);
  const lengthAt = whole.indexOf('bytes') + 6;
  writeFileSync(path('killed'), whole.fill(0, lengthAt, lengthAt + 8));
  await expectRead(path('killed'), { warnings: warned(/as after a crash/) });
});

test('rx delivers a file from a File Meta Sink recording, with no flag for its format or rate', (context) => {
  const { a, b, succeed } = workbench();
  const path = savedBy(context, 'gnuradio', signalOf(a, b, { sampleRate: 2.4e6 }));
  for (const name of ['segments.cs8', 'shorts.dat', 'detached.dat'])
    succeed(`coopwave rx ${path(name)} --user 2 --out got; cmp got b.bin; rm got`);
});

test('NumPy and SciPy open what is written', async (context) => {
  needsPython(context, 'scipy');
  const path = folderOf({ 'x.cf32': bytesOf(SAMPLES) });
  for (const datatype of ['cf32', 'cf64']) {
    for (const extension of ['npy', 'mat'])
      await writeCapture(path(`${datatype}.${extension}`), [SAMPLES], {
        datatype,
        sampleRate: 2.4e6,
        frequency: 915e6,
      });
  }
  const script = `import numpy as np, scipy.io
x = np.fromfile('x.cf32', np.complex64)
for name in ['cf32', 'cf64']:
    a, m = np.load(name + '.npy'), scipy.io.loadmat(name + '.mat')
    print(a.dtype, np.array_equal(a, x), m['iq'].dtype, np.array_equal(m['iq'], x[:, None]), m['fs'].item(), m['fc'].item())`;
  expect(execFileSync(PYTHON, ['-c', script], { cwd: path(), encoding: 'utf8' }).trim().split('\n')).toEqual(
    ['complex64', 'complex128'].map((type) => `${type} True ${type} True 2400000.0 915000000.0`),
  );
});

/** A complex double of three rows, whose parts MATLAB has stored as the smallest types that hold them. */
function matlabStyle(rows = 3, padding = 0) {
  const parts = join(
    u32(2, 3),
    Uint8Array.of(1, 2, 200, 0, 0, 0, 0, 0),
    u32(3, 6),
    bytesOf(Int16Array.of(-1, 0, 300, 0)),
  );
  const body = join(u32(6, 8, 0x806, 0, 5, 8, rows, 1, 0x1_0001), 'x\0\0\0', parts);
  const packed = deflateSync(join(u32(14, body.length), body, Buffer.alloc(padding)));
  return join('MATLAB 5.0 MAT-file'.padEnd(124), '\0\x01IM', u32(15, packed.length), packed);
}

test("a MAT-file's doubles keep their values when they are stored as integers", async () => {
  expect((await readFirst({ 'x.mat': matlabStyle() })).values).toEqual([1, -1, 2, 0, 200, 300]);
});

const npy = (shape: string) =>
  join(
    Buffer.from('\x93NUMPY\x01\0\x76\0', 'latin1'),
    `{'descr': '<c8', 'fortran_order': False, 'shape': (${shape},), }`.padEnd(118),
    CF32,
  );

test.each([
  ['x.npy', npy('4'), /states 160 bytes and holds 152/],
  ['x.npy', npy('9'.repeat(30)), /cut short or damaged/],
  ['x.npy.gz', gzipSync(npy('1000000000000')), /cut short or damaged/],
  ['x.mat', matlabStyle(2 ** 31 - 1), /does not have the size that it states/],
  ['x.mat', matlabStyle(3, 1 << 26), /unpacks to more than it states/],
  ['x.mat', matlabStyle().subarray(0, -9), /states \d+ bytes and holds/],
  ['x.cs8.gz', gzipSync(bytesOf(SAMPLES)).subarray(0, -9), /cannot unpack.*cut short/],
  ['x.cs8.gz', gzipSync(gzipSync(gzipSync(gzipSync(CF32)))), /packed more than 3 times/],
])('%s that lies about its size is refused (%#)', async (name, content, message) => {
  await expect(openCapture(folderOf({ [name]: content })(name)).then(samplesOf)).rejects.toThrow(message);
});

test.each([
  ['\x28\xb5\x2f\xfd', /zstd; unpack it/],
  ['MATLAB 7.3 MAT-file', /-v7/],
  ['\x89HDF\r\n', /HDF5.*numpy.save/],
  ['BLUEEEEIEEEI', /X-Midas.*sigmf_convert/],
  ['{TYPE:SMU-WV,0}', /Rohde & Schwarz/],
  ['TDSm', /TDMS/],
  ['ZIQ_\x01\x08\x80\x84\x1e', /ZIQ.*tail -c \+23 .*--datatype ci8 --sample-rate 2000000/],
])('a file that begins %j is refused by its name, whatever the flags, in a pipe too', async (start, message) => {
  const path = folderOf({ 'x.cs16': join(Buffer.from(start, 'latin1'), Buffer.alloc(64)) })('x.cs16');
  await expect(openCapture(path, { datatype: 'ci16' })).rejects.toThrow(message);
  await expect(piped(path)).rejects.toThrow(message);
});

test('SigMF metadata that skips the header makes a file of any format readable', async () => {
  const metadata = meta({ 'core:dataset': 'x.tmp' }, [{ 'core:sample_start': 0, 'core:header_bytes': 12 }]);
  expect((await readFirst({ 'x.tmp': join('BLUEEEEIEEEI', CI16), 'x.sigmf-meta': metadata })).values).toEqual(VALUES);
});

const LINES = ['0.5,-1', '0.25,-0.5', '0,0.75'];

test.each([
  ['a title, CRLF and empty rows', `My capture\r\nI,Q\r\n${LINES.join('\r\n,\r\n')}\r\n`],
  ['UTF-16', Buffer.from(`\ufeff${LINES.join('\n')}`, 'utf16le')],
  ['decimal commas', '0,5;-1\n0,25;-0,5\n0;0,75'],
  ['quotes', '"0,5","-1"\n"0.25","-0.5"\n"0","7.5E-1"'],
  ["MATLAB's complex numbers", '0.5-1i\r0.25 - 0.5i\r0+0.75i'],
  ['Q first', 'Q\tI\n-1\t.5\n-.5\t.25\n.75\t0'],
])('text with %s reads, under any name', async (_, text) => {
  expect(await readFirst({ 'x.cs8': text })).toMatchObject({ values: VALUES, warnings: [] });
});

test.each([
  ['1,2\n3,4\nfive,6\n', /line 3 \("five,6"\) is not a sample/],
  ['1,2,3\n4,5,6\n', /line 1/],
  ['0.1\n0.2\n', /line 1/],
  ['time,volts\n0,1\n', /columns "time,volts", not I and Q/],
  ['version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n', /is text, and line 1/],
  [`1,2\n${'1'.repeat(1 << 20)}`, /line 2/],
])('text that is not I and Q never becomes samples (%#)', async (text, message) => {
  await expect(readFirst({ 'x.cs8': text }, { datatype: 'ci8' })).rejects.toThrow(message);
  await expect(readFirst({ 'x.sigmf-meta': meta(), 'x.sigmf-data': text })).rejects.toThrow(message);
});

test('a damaged first sample does not pass for a title silently', async () => {
  expect(await readFirst({ 'x.csv': `I,Q\nn/a,0.5\n${LINES.join('\n')}` })).toMatchObject({
    values: VALUES,
    warnings: warned(/line 2 .* is skipped/),
  });
});

const ints = (Type, scale: number, zero = 0) =>
  bytesOf(Type.from(SAMPLES, (value) => Math.round(value * scale) + zero));

test.each([
  ['x.c32', bytesOf(SAMPLES), 'cf32_le'],
  ['x.cs16', bytesOf(SAMPLES), 'cf32_le'],
  ['x.cs8', ints(Uint8Array, 128, 128), 'cu8'],
  ['x.cu8', ints(Int8Array, 128), 'ci8'],
  ['x.wav', wav(fmt({ bits: 8 }), chunk('data', ints(Int8Array, 128))), 'ci8'],
  ['x.cs8', ints(Int16Array, 32768), 'ci16_le'],
  ['x.cs16', ints(Int8Array, 128), 'ci8'],
  ['x.cs16', ints(Uint16Array, 32768, 32768), 'cu16_le'],
])('%s with other content names the right datatype (%#)', async (name, content, datatype) => {
  const path = folderOf({ [name]: content })(name);
  expect((await openCapture(path)).warnings).toEqual(warned(new RegExp(`pass --datatype ${datatype}$`)));
  const samples = await samplesOf(await openCapture(path, { datatype }));
  expect(largestDifference(samples, SAMPLES)).toBeLessThanOrEqual(1 / 256);
});

test('quiet integers that are called floats do not pass for missing samples', async () => {
  await expect(readFirst({ 'x.cf32': ints(Int16Array, 200) })).rejects.toThrow(/pass --datatype ci16_le/);
});

test.each(['ci8', 'cu8', 'ci16', 'cu16', 'ci32', 'cf32', 'cf64'])(
  'a true %s is never contradicted, however quiet, clipped, sparse or off-centre',
  async (datatype) => {
    const path = folderOf({})('x.sigmf-meta');
    const short = SAMPLES.subarray(0, 20_000);
    const signals = [1e-4, 1e-3, 0.01, 0.1, 1, 4, 10, 100].flatMap((gain) => [
      short.map((value) => gain * value),
      short.map((value) => gain * value + Math.min(0.3 * gain, 0.5)),
      short.map((value, at) => (at % 2 === 0 ? gain * value : 0)),
      short.map((_, at) => (at % 1000 < 100 ? gain * 0.563 : 0)),
    ]);
    for (const [k, samples] of signals.entries()) {
      await writeCapture(path, [samples], { datatype, sampleRate: 1e6 });
      expect((await openCapture(path)).warnings, `signal ${k}`).toEqual([]);
    }
  },
);

test('NaNs count as missing samples', async () => {
  const values = bytesOf(Float32Array.of(0.5, 0.25, Number.NaN, 1, 1, Number.NaN));
  expect(await readFirst({ 'x.cf32': values })).toMatchObject({
    values: [0.5, 0.25, 0, 0, 0, 0],
    warnings: warned(/2 of its samples are NaN, from sample 1 on/),
  });
});

test("sigmf-python's description of a WAV file reads as IQ, and its sha512 is verified", async () => {
  const file = wav(fmt({ rate: 1e6 }), chunk('data', CI16));
  const described = (sha512: string) =>
    meta({ 'core:dataset': 'x.wav', 'core:datatype': 'ri16_le', 'core:num_channels': 2, 'core:sha512': sha512 }, [
      { 'core:sample_start': 0, 'core:header_bytes': 44 },
    ]);
  const hash = (bytes) => createHash('sha512').update(bytes).digest('hex').toUpperCase();
  for (const [sha512, warnings] of [
    [hash(file), []],
    [hash(CI16), warned(/does not match its core:sha512/)],
    ['x', warned(/not verified/)],
  ])
    expect(await readFirst({ 'x.wav': file, 'x.sigmf-meta': described(sha512) })).toMatchObject({
      values: VALUES,
      warnings,
    });
});

test("a bladeRF's .sc16q11 has a full scale of 2048, when read and when written", async () => {
  const path = folderOf({})('x.sc16q11');
  expect(await writeCapture(path, [Float32Array.of(0.5, -1, 1.5, 0)], { datatype: 'ci16_le' })).toMatchObject({
    clipped: 1,
  });
  expect(readFileSync(path)).toEqual(bytesOf(Int16Array.of(1024, -2048, 2047, 0)));
  expect((await read(path)).values).toEqual([0.5, -1, 2047 / 2048, 0]);
});

test('a WAV stream of open length is read before it ends', async () => {
  const pipe = folderOf({})('pipe');
  execFileSync('mkfifo', [pipe]);
  let end = (_?) => {};
  const ended = new Promise((resolve) => {
    end = resolve;
  });
  async function* endless() {
    yield wav(fmt(), chunk('data', ints(Int16Array, 32768).subarray(0, 8000), 0xffffffff));
    await ended;
  }
  const writing = writeFile(pipe, endless());
  const chunks = (await openCapture(pipe, {}, { patience: 60 })).read();
  expect([...(await chunks.next()).value.subarray(0, 8)]).toEqual([...SAMPLES.subarray(0, 8)]);
  end();
  await Promise.all([writing, chunks.return()]);
});

test('a header that comes late in a pipe never becomes samples', async () => {
  const pipe = folderOf({})('pipe');
  execFileSync('mkfifo', [pipe]);
  const late = async (rate: number) => {
    const capture = await openCapture(pipe, {}, { patience: 0 });
    await writeFile(pipe, wav(fmt({ rate }), chunk('data', CI16)));
    return [...(await samplesOf(capture))];
  };
  expect(await late(2e6)).toEqual(VALUES);
  await expect(late(1e6)).rejects.toThrow(/pass --sample-rate 1000000/);
});

test("the tags on both sides of GNU Radio's vectors are read", (context) => {
  needsPython(context, 'pmt');
  const script = `import pmt, sys
tags = pmt.make_dict()
values = [pmt.from_double(1), pmt.init_f32vector(3, [1, 2, 3]), pmt.init_c32vector(2, [1, 1j]), pmt.from_double(2)]
for key, value in zip("abcd", values):
    tags = pmt.dict_add(tags, pmt.intern(key), value)
sys.stdout.buffer.write(pmt.serialize_str(tags))`;
  const tags = readDictionary(execFileSync(PYTHON, ['-c', script]));
  expect(Object.fromEntries(tags)).toEqual({ a: 1, b: null, c: null, d: 2 });
});
