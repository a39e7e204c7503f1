import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openCapture } from '../../../hardware/captures/reader.js';
import {
  CF32,
  CF64,
  CI8,
  CI16,
  CI32,
  CU8,
  CU16,
  chunk,
  fmt,
  folderOf,
  join,
  LOW24,
  readFirst,
  samplesOf,
  sdriq,
  VALUES,
  warned,
  wav,
} from './files.js';

test.each([
  ['cu8 uc8 complex16u data', CU8],
  ['cs8 sc8 C8 complex16s', CI8],
  ['cs16 sc16 C16 complex32s', CI16],
  ['cu16 complex32u', CU16],
  ['cs32 sc32 c32', CI32],
  ['cf32 fc32 cfile complex', CF32],
  ['cf64 fc64', CF64],
])('the extensions %s tell the format, and a last part of a sample is dropped', async (extensions, bytes) => {
  for (const extension of extensions.split(' ')) {
    expect(await readFirst({ [`x.${extension}`]: join(bytes, 'x') })).toMatchObject({ values: VALUES, warnings: [] });
  }
});

test("URH's .complex16u is 8 + 8 bits", async () => {
  expect(await readFirst({ 'x.complex16u': CU8 })).toMatchObject({ format: 'cu8', samples: 3 });
});

test.each(['raw', 'iq', 'bin', 'dat'])('HackRF bytes in a .%s file are never taken for floats', async (extension) => {
  const files = { [`x.${extension}`]: CI8 };
  await expect(readFirst(files)).rejects.toThrow(/cannot tell the sample format; pass --datatype/);
  expect((await readFirst(files, { datatype: 'ci8' })).values).toEqual(VALUES);
});

const WAV = wav(fmt(), chunk('data', CI16));

test.each([
  ['gqrx_20240102_030405_433920000_1800000_fc.raw', CF32, 1.8e6, 433.92e6],
  ['g001_868.3M_1024k.cu8', CU8, 1.024e6, 868.3e6],
  ['RTL-SDR-20240102_030405-433_920MHz-2_048MSps-1MHz.complex16s', CI8, 2.048e6, 433.92e6],
  ['USRP-20240102_030405-2_45GHz-500KSps.complex', CF32, 500e3, 2.45e9],
  ['f1815.3_s19.2_bw20_0.08s_hackrf.bin', CI8, 19.2e6, 1815.3e6],
  ['SDRSharp_20240102_030405Z_137100000Hz_IQ.wav', WAV, 48e3, 137.1e6],
  ['SDRSharp_20240102_030405Z_137100kHz_IQ.wav', WAV, 48e3, 137.1e6],
  ['HDSDR_20240102_030405Z_7100kHz_RF.wav', WAV, 48e3, 7.1e6],
  ['SDRuno_20240102_030405Z_7100kHz.wav', WAV, 48e3, 7.1e6],
  ['baseband_100000000Hz_03-04-05_02-01-2024.wav', WAV, 48e3, 100e6],
  ['20240102T030405Z_77500_my_kiwi_iq.wav', WAV, 48e3, 77_500],
  ['HackRF_20240102_030405Z_5800000kHz_IQ.wav', WAV, 48e3, 5.8e9],
  ['2024-01-02_03-04-05_2400000SPS_915000000Hz.cs16', CI16, 2.4e6, 915e6],
  ['SDRconnect_IQ_20240102_030405_915000000HZ.wav', WAV, 48e3, 915e6],
  ['signal.1.92M.amar.cf32', CF32, undefined, undefined],
  ['lte_1.92M_100k.cf32', CF32, undefined, undefined],
  ['mine_fc.raw', CF32, undefined, undefined],
  ['model_16b_1050kHz.wav', WAV, 48e3, undefined],
])('the name %s gives only what its recorder means by it', async (name, bytes, sampleRate, frequency) => {
  expect(await readFirst({ [name]: bytes })).toMatchObject({ values: VALUES, sampleRate, frequency, warnings: [] });
});

test.each([
  ['x.f32', CF32, /real-valued/],
  ['x.sigmf.gz', gzipSync(CI8), /cut short/],
  ['x.sigmf-collection', '{}', /name the .sigmf-meta/],
  ['notes.txt', 'hello\n', /is text, and line 1/],
  ['x.sdriq', 'short', /ends within its 32-byte header/],
  ['x.sdriq', sdriq(12, CI16), /12 bits a sample.*--datatype/],
])('%s is refused with its cause', async (name, content, message) => {
  await expect(readFirst({ [name]: content })).rejects.toThrow(message);
});

test('gzip is read as it is unpacked, as often as is asked', async () => {
  const capture = await openCapture(folderOf({ 'x.cs8.gz': gzipSync(CI8) })('x.cs8.gz'));
  expect([[...(await samplesOf(capture))], [...(await samplesOf(capture))]]).toEqual([VALUES, VALUES]);
});

test('a pipe with no header is bare samples, whatever its name', async () => {
  const path = folderOf({})('x.wav');
  execFileSync('mkfifo', [path]);
  const capture = await openCapture(path);
  const [samples] = await Promise.all([samplesOf(capture), writeFile(path, CF32)]);
  expect([capture.samples, ...samples]).toEqual([undefined, ...VALUES]);
});

const TEXT = 'center_frequency=433920000\r\nsample_rate=500000\r\nlatitude=1.5\r\n';

test.each([
  ['CRLF', TEXT],
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(TEXT, 'utf16le').swap16()],
  ['spaces and capitals', ' Sample_Rate = 500k \rcenter_frequency = 433.92M'],
])('a PortaPack pair with %s reads by either name', async (_, text) => {
  const expected = { values: VALUES, sampleRate: 500e3, frequency: 433.92e6, warnings: [] };
  expect(await readFirst({ 'A.TXT': text, 'A.C16': CI16 })).toMatchObject(expected);
  expect(await readFirst({ 'a.c8': CI8, 'a.txt': text })).toMatchObject(expected);
});

test.each(['0', '', '500.000', '500,000', '1e99', '1\nsample_rate=2'])(
  'a PortaPack rate of %j is unknown',
  async (rate) => {
    const files = { 'A.C8': CI8, 'A.TXT': `sample_rate=${rate}` };
    expect(await readFirst(files)).toMatchObject({ sampleRate: undefined, warnings: warned(/--sample-rate/) });
    expect(await readFirst(files, { sampleRate: 1e6 })).toMatchObject({ sampleRate: 1e6, warnings: [] });
  },
);

test('a .TXT beside both a .C16 and a .C8 asks which', async () => {
  await expect(readFirst({ 'A.TXT': TEXT, 'A.C16': CI16, 'A.C8': CI8 })).rejects.toThrow(/name one of them/);
});

test('.sdriq reads with 16 and 24 bits, and repeating its datatype keeps its scale', async () => {
  const expected = { values: VALUES, sampleRate: 768e3, frequency: 5.8e9, warnings: [] };
  expect(await readFirst({ 'x.sdriq': sdriq(16, CI16) })).toMatchObject(expected);
  expect(await readFirst({ 'x.sdriq': sdriq(24, LOW24) }, { datatype: 'ci32' })).toMatchObject({
    ...expected,
    datatype: { name: 'ci32_le', fullScale: 2 ** 23 },
  });
});

test('a damaged .sdriq header is warned of, and --datatype rescues it', async () => {
  expect((await readFirst({ 'x.sdriq': sdriq(16, CI16).fill(0, 28, 32) })).warnings).toEqual(warned(/CRC/));
  expect(await readFirst({ 'x.sdriq': sdriq(16, CI16).fill(7, 0, 32) }, { datatype: 'ci16' })).toMatchObject({
    values: VALUES,
    sampleRate: undefined,
  });
});
