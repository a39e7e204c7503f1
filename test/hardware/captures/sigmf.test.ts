import { appendFileSync, mkdirSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encodeSamples, parseDatatype } from '../../../hardware/captures/datatypes.js';
import { openCapture } from '../../../hardware/captures/reader.js';
import {
  CF32,
  CI16,
  folderOf,
  join,
  LOW24,
  member,
  meta,
  read,
  readFirst,
  tar,
  tarHeader,
  VALUES,
  warned,
} from './files.js';

const pair = (text: string | Uint8Array, data: Uint8Array = CI16) => ({ 'x.sigmf-meta': text, 'x.sigmf-data': data });
const WIDE = ['i16', 'u16', 'i32', 'u32', 'f32', 'f64'].flatMap((kind) => [`c${kind}_le`, `c${kind}_be`]);

test.each(['ci8', 'cu8', ...WIDE])('%s reads from a pair and from an archive', async (format) => {
  const files = pair(
    meta({ 'core:datatype': format }),
    encodeSamples(Float32Array.from(VALUES), parseDatatype(format)).bytes,
  );
  const expected = { format, values: VALUES, sampleRate: 1e6, warnings: [] };
  expect(await readFirst(files)).toMatchObject(expected);
  expect(await readFirst({ 'x.sigmf': tar(files) })).toMatchObject(expected);
});

test.each([
  ['0', '0', '2'],
  ['1000', '1000', '1002'],
  ['1000', '0', '2'],
  ['9007199254740993001', '9007199254740993001', '9007199254740993003'],
])('headers are skipped in every segment, at offset %s with starts %s and %s', async (offset, first, second) => {
  const text = meta({ 'core:dataset': 'y.dat', 'core:trailing_bytes': 5, 'core:offset': `<${offset}>` }, [
    { 'core:sample_start': `<${second}>`, 'core:header_bytes': 7 },
    { 'core:sample_start': `<${first}>`, 'core:header_bytes': 3 },
    { 'core:sample_start': 1e30, 'core:header_bytes': 1, 'core:frequency': 5 },
  ]).replace(/"<|>"/g, '');
  const data = join('one', CI16.subarray(0, 8), 'another', CI16.subarray(8), 'trail');
  expect(await readFirst({ 'x.sigmf-meta': text, 'y.dat': data })).toMatchObject({ values: VALUES, warnings: [] });
});

test('of several channels the first is read, with a warning', async () => {
  expect(await readFirst(pair(meta({ 'core:num_channels': 3 }), join(CI16, CI16)))).toMatchObject({
    values: [0.5, -1, 0.5, -1],
    warnings: warned(/3 channels; reading only the first/),
  });
});

test.each([16, 24])("a %i-bit SDRangel's scale and lengths are understood, and retuning is warned of", async (bits) => {
  const text = meta({ 'core:datatype': 'ci32_le', 'sdrangel:rx_bits': bits }, [
    { 'core:length': 2, 'core:frequency': 7e8, 'sdrangel:sample_rate': 1e6 },
    { 'core:length': 1, 'core:frequency': 8e8, 'sdrangel:sample_rate': 2e6 },
  ]);
  expect(await readFirst(pair(text, LOW24))).toMatchObject({
    values: VALUES,
    frequency: 7e8,
    warnings: warned(/sample rate changes to 2000000 at sample 2/, /frequency changes to 800000000 at sample 2/),
  });
});

test('metadata that names no dataset goes with the one bare file beside it, and with no other', async () => {
  const path = folderOf({ 'x.sigmf-meta': meta(), 'x.iq': CI16, 'x.cf32': CF32 });
  for (const name of ['x.iq', 'x.sigmf-meta', 'x']) {
    expect(await read(path(name))).toMatchObject({ values: VALUES, sampleRate: 1e6, warnings: warned(/core:dataset/) });
  }
  expect(await read(path('x.cf32'))).toMatchObject({ container: 'raw', sampleRate: undefined });
  writeFileSync(path('x.bin'), CI16);
  await expect(read(path('x.sigmf-meta'))).rejects.toThrow(/name one of them/);
  writeFileSync(path('x.sigmf-data'), CI16);
  await expect(read(path('x.iq'))).rejects.toThrow(/pass --datatype/);
});

test.each([
  ['a byte-order mark and CRLF', `\ufeff${meta().replaceAll(',', ',\r\n')}\r\n`],
  ['UTF-16', Buffer.from(`\ufeff${meta()}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${meta()}`, 'utf16le').swap16()],
  ['a code page', Buffer.from(meta({ 'core:author': 'Müller' }), 'latin1')],
  ['a quoted rate', meta({ 'core:sample_rate': '1e6' })],
  ['brackets and NaN in a string', meta({ 'core:description': `"NaN\\${'['.repeat(200)}` })],
  ['extensions as an object', meta({ 'core:extensions': { ntia: 'v1' }, 'core:version': 'v1.0.0' })],
])('metadata with %s reads the same', async (_, text) => {
  expect(await readFirst(pair(text))).toMatchObject({ values: VALUES, sampleRate: 1e6, warnings: [] });
});

test.each(['NaN', '-Infinity', '1e999', '-2e12', '"fast"', '[1]'])(
  'a rate or frequency of %s is unknown',
  async (value) => {
    const text = meta({ 'core:sample_rate': '?' }, [{ 'core:frequency': '?' }]).replaceAll('"?"', value);
    expect(await readFirst(pair(text))).toMatchObject({
      sampleRate: undefined,
      frequency: undefined,
      warnings: warned(/--sample-rate/, /--frequency/),
    });
    expect((await readFirst(pair(text), { sampleRate: 1, frequency: 0 })).warnings).toEqual([]);
  },
);

test.each([
  [meta({ 'core:datatype': undefined }), /no core:datatype/],
  [meta({ 'core:datatype': 'cf32_xx' }), /not a complex sample format/],
  [meta({ 'core:datatype': 'ri16_le' }), /real-valued/],
  ['{"global":', /is not JSON/],
  ['{\n"global": {},\n}', /is not JSON .* on line 3/],
  [Buffer.from('{"global": "\x95\x5c"}', 'latin1'), /save it as UTF-8/],
  ['null', /no "global"/],
  ['['.repeat(101), /nested more than 100 deep/],
])('unusable metadata is refused until --datatype rescues it (%#)', async (text, message) => {
  for (const files of [pair(text), { 'x.sigmf': tar(pair(text)) }]) {
    await expect(readFirst(files)).rejects.toThrow(message);
    expect(await readFirst(files, { datatype: 'ci16' })).toMatchObject({ values: VALUES, warnings: warned(message) });
  }
});

test.each([
  [{ 'x.sigmf-meta': meta({ 'core:metadata_only': true }), 'x.iq': CI16 }, /metadata only/],
  [{ 'x.sigmf-data': CI16 }, /cannot read .*x.sigmf-meta.*--datatype/],
  [{ 'x.sigmf': tar({ 'x.sigmf-meta': meta() }) }, /metadata only/],
  [{ 'x.sigmf': CI16 }, /not a SigMF archive/],
  [{ 'x.sigmf': join(member('x.sigmf-meta', meta()), member('x.sigmf-data', '', '2')) }, /no plain file/],
  [pair(meta({ 'core:num_channels': 1e9 })), /core:num_channels must be from 1 to 4096/],
  [pair(meta({}, [{ 'core:header_bytes': -1 }])), /core:header_bytes is -1/],
])('a recording that cannot be read is refused with its cause (%#)', async (files, message) => {
  await expect(readFirst(files)).rejects.toThrow(message);
});

test('metadata past its size limit is refused unread', async () => {
  const path = folderOf(pair(meta()))('x.sigmf-meta');
  truncateSync(path, 2 ** 33);
  await expect(openCapture(path)).rejects.toThrow(/at most 67108864 bytes/);
});

test('a link leads out of the folder only when the user names it', async () => {
  const path = folderOf({ secret: CI16 });
  mkdirSync(path('in'));
  const sidecars = {
    'a.sigmf-meta': meta({ 'core:dataset': 'z.dat' }),
    'b.sigmf-meta': meta(),
    'c.sigmf-meta': meta(),
    'd.TXT': '',
  };
  for (const link of ['z.dat', 'b.sigmf-data', 'c.iq', 'd.C16']) symlinkSync('../secret', path(`in/${link}`));
  for (const [name, text] of Object.entries(sidecars)) {
    writeFileSync(path(`in/${name}`), text);
    await expect(read(path(`in/${name}`))).rejects.toThrow(/leads outside its folder/);
  }
  expect(await read(path('in/b.sigmf-data'))).toMatchObject({ values: VALUES, sampleRate: 1e6 });
});

test('an archive with long names, clutter and two recordings gives its first', async () => {
  const name = `${'long'.repeat(40)}/é`;
  const named = (path: string, content: string | Uint8Array) =>
    join(member('pax', `${Buffer.byteLength(path) + 10} path=${path}\n`, 'x'), member('short', content));
  const archive = join(
    member('folder/', '', '5'),
    member('._y.sigmf-meta', 'attributes'),
    named(`${name}.sigmf-data`, CI16),
    named(`${name}.sigmf-meta`, meta()),
    tar(pair(meta(), CF32)),
  );
  expect(await readFirst({ 'x.sigmf': archive })).toMatchObject({ values: VALUES, warnings: warned(/2 recordings/) });
});

test('an archive that is cut short gives what it has', async () => {
  expect(await readFirst({ 'x.sigmf': tar(pair(meta())).subarray(0, 1536 + 9) })).toMatchObject({
    values: VALUES.slice(0, 4),
    warnings: warned(/cut short/),
  });
});

test('an archive of 64 GB opens at once, and streams like a plain file', async () => {
  const head = join(member('pax', `20 size=${2 ** 36}\n`, 'x'), tarHeader('x.sigmf-data', 0));
  const path = folderOf({ 'x.sigmf': join(head, CI16) })('x.sigmf');
  truncateSync(path, head.length + 2 ** 36);
  appendFileSync(path, tar({ 'x.sigmf-meta': meta() }));
  const capture = await openCapture(path);
  const chunks = capture.read();
  const first = (await chunks.next()).value as Float32Array;
  await chunks.return();
  expect([capture.samples, ...first.subarray(0, 6)]).toEqual([2 ** 34, ...VALUES]);
  expect(first.length).toBeLessThanOrEqual(1 << 19);
});

test('samples that lie past 4 GB are read from there', async () => {
  const path = folderOf({
    'x.sigmf-meta': meta({ 'core:dataset': 'x.dat' }, [{ 'core:header_bytes': 2 ** 32 + 1 }]),
    'x.dat': '',
  });
  truncateSync(path('x.dat'), 2 ** 32 + 1);
  appendFileSync(path('x.dat'), CI16);
  expect((await read(path('x.dat'))).values).toEqual(VALUES);
});
