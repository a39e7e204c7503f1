import { appendFileSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openCapture } from '../../../hardware/captures/reader.js';
import {
  auxi,
  CF32,
  CF64,
  CI8,
  CI16,
  CI24,
  CI32,
  CU8,
  chunk,
  fmt,
  folderOf,
  join,
  readFirst,
  rf64,
  u32,
  VALUES,
  warned,
  wav,
} from './files.js';

const DATA = chunk('data', CI16);

test.each([
  ['cu8', 1, 8, CU8],
  ['ci16_le', 1, 16, CI16],
  ['ci24_le', 1, 24, CI24],
  ['ci32_le', 1, 32, CI32],
  ['cf32_le', 3, 32, CF32],
  ['cf64_le', 3, 64, CF64],
])('%s reads at any offset, plain or extensible', async (format, tag, bits, bytes) => {
  for (const extensible of [false, true]) {
    for (const before of [[], [chunk('JUNK', join('x'))]]) {
      const file = wav(fmt({ tag, bits, extensible }), ...before, chunk('data', bytes));
      expect(await readFirst({ 'x.wav': file })).toMatchObject({
        format,
        values: VALUES,
        sampleRate: 48e3,
        warnings: [],
      });
    }
  }
});

test('24-bit samples stay whole across reads', async () => {
  const { values } = await readFirst({
    'x.wav': wav(fmt({ bits: 24 }), chunk('data', Buffer.alloc(18 * 40_000, CI24))),
  });
  expect([values.length, values.findIndex((value, at) => value !== VALUES[at % 6])]).toEqual([240_000, -1]);
});

test.each([
  ['auxi', wav(fmt(), auxi(915e6), DATA), 915e6],
  ['auxi after the data', wav(fmt(), DATA, auxi(915e6)), 915e6],
  [
    'XML in auxi',
    wav(fmt(), chunk('auxi', Buffer.from('<?xml?><D RadioCenterFreq="7100000"/>', 'utf16le')), DATA),
    7.1e6,
  ],
  ['a short auxi', wav(fmt(), chunk('auxi', u32(1)), DATA), undefined],
  ['an unfamiliar last chunk', wav(fmt(), DATA, chunk('abcd', join('odd'))), undefined],
  ['a tag after its last chunk', join(wav(fmt(), DATA, chunk('LIST', join('INFO'))), 'TAG\0and more'), undefined],
  ['RF64', join(rf64(12, CI16), chunk('LIST', join('INFO'))), undefined],
])('a file with %s reads', async (_, file, frequency) => {
  expect(await readFirst({ 'x.wav': file })).toMatchObject({ values: VALUES, frequency, warnings: [] });
});

test('a WAV file is known by its first bytes, under any name', async () => {
  expect(await readFirst({ 'x.iq': wav(fmt(), DATA) })).toMatchObject({ container: 'WAV', values: VALUES });
});

test.each([0, 4, 8, 1000, 0xffffffff])(
  'a length of %d after a crash reads to the end, with a warning',
  async (length) => {
    expect(await readFirst({ 'x.wav': wav(fmt(), chunk('data', CI16, length)) })).toMatchObject({
      values: VALUES,
      warnings: warned(/reading to the end/),
    });
  },
);

test("samples that look like a chunk's header are still samples", async () => {
  const file = wav(fmt(), chunk('data', join('zyxw', u32(4), CI16), 0));
  expect(await readFirst({ 'x.wav': file })).toMatchObject({ samples: 5, warnings: warned(/reading to the end/) });
});

test.each([
  ['a wrapped length', wav(fmt(), chunk('data', CI16)), 1],
  ['RF64', rf64(2 ** 32 + 12, CI16), 0],
])('past 4 GB, a file with %s has all its samples', async (_, head, warnings) => {
  const path = folderOf({ 'x.wav': head })('x.wav');
  truncateSync(path, head.length + 2 ** 32 - 12);
  appendFileSync(path, CI16);
  const capture = await openCapture(path);
  expect([capture.samples, capture.warnings.length]).toEqual([2 ** 30 + 3, warnings]);
  for await (const samples of capture.read()) {
    expect([...samples.subarray(0, 6)]).toEqual(VALUES);
    break;
  }
});

test('many data chunks are joined, and a cut among them takes no header for samples', async () => {
  const file = wav(fmt(), ...Array(3).fill(join(chunk('kiwi', Buffer.alloc(10, 9)), DATA)));
  expect(await readFirst({ 'x.wav': file })).toMatchObject({ values: [VALUES, VALUES, VALUES].flat(), warnings: [] });
  expect(await readFirst({ 'x.wav': file.subarray(0, -24) })).toMatchObject({
    values: [VALUES, VALUES].flat(),
    warnings: warned(/cut short/),
  });
});

test("hackrf_transfer's unfinished header leaves the rate unknown", async () => {
  expect(await readFirst({ 'x.wav': wav(fmt({ bits: 8, rate: 0 }), chunk('data', CU8, 0)) })).toMatchObject({
    values: VALUES,
    sampleRate: undefined,
    warnings: warned(/reading to the end/, /--sample-rate/),
  });
});

test.each([
  ['x.wav', wav(fmt({ channels: 1 }), DATA), /mono/],
  ['x.wav', wav(fmt({ channels: 3 }), DATA), /3 channels/],
  ['x.wav', wav(fmt({ tag: 0x55 }), DATA), /compressed/],
  ['x.wav', wav(fmt({ tag: 3 }), DATA), /16-bit floats/],
  ['x.wav', wav(DATA), /no whole fmt chunk/],
  ['x.wav', CI16, /does not begin as a WAV/],
  ['audio_100000000Hz_03-04-05_02-01-2024.wav', wav(fmt(), DATA), /demodulated audio/],
  ['HDSDR_20240102_030405Z_7100kHz_AF.wav', wav(fmt(), DATA), /demodulated audio/],
])('%s is refused until --datatype vouches for it (%#)', async (name, file, message) => {
  await expect(readFirst({ [name]: file })).rejects.toThrow(message);
  expect((await readFirst({ [name]: file }, { datatype: 'ci16' })).values).toEqual(VALUES);
});

test('--datatype reads signed bytes under a header that means unsigned', async () => {
  const file = wav(fmt({ bits: 8 }), chunk('data', CI8));
  expect((await readFirst({ 'x.wav': file }, { datatype: 'ci8' })).values).toEqual(VALUES);
});
