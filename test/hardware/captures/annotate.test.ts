import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { annotateCapture, requireAnnotatable } from '../../../hardware/captures/annotate.js';
import { openCapture } from '../../../hardware/captures/reader.js';
import { needsShared } from '../../support/shared.js';
import {
  auxi,
  CI8,
  CI16,
  CI24,
  chunk,
  type Files,
  fmt,
  folderOf,
  join,
  LOW24,
  meta,
  read,
  schemaErrors,
  sdriq,
  tar,
  warned,
  wav,
} from './files.js';

const burst = (sample: number) => ({ sample, samples: 1, label: 'BS', comment: 'ok', lowerEdgeHz: -5, upperEdgeHz: 7 });
const stored = (sample: number, centre = 0) => ({
  'core:sample_start': sample,
  'core:sample_count': 1,
  'core:freq_lower_edge': centre - 5,
  'core:freq_upper_edge': centre + 7,
  'core:label': 'BS',
  'core:comment': 'ok',
  'core:generator': 'coopwave',
});
const json = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

test("annotations merge in order at each segment's frequency, and replace only our own", async () => {
  const theirs = { 'core:sample_start': 1, 'core:generator': 'other', 'x:y': [null, { z: 'é' }] };
  const captures = [0, 2].map((start) => ({ 'core:sample_start': start, 'core:frequency': 1e6 * (start + 1) }));
  const text = meta({ 'core:author': 'A' }, captures, [theirs, stored(9)]);
  const path = folderOf({ 'x.sigmf-meta': text, 'x.sigmf-data': CI16 });
  expect(await annotateCapture(await openCapture(path('x')), [burst(2), burst(0)])).toBe(path('x.sigmf-meta'));
  expect(json(path('x.sigmf-meta'))).toEqual({
    ...JSON.parse(text),
    annotations: [stored(0, 1e6), theirs, stored(2, 3e6)],
  });
  expect(readdirSync(path())).toEqual(['x.sigmf-data', 'x.sigmf-meta']);
});

test('integers beyond 2^53 survive, and new indices count from the offset', async () => {
  const text = meta({ 'core:offset': '#1' }, [{ 'core:sample_start': '#1' }], [{ 'core:sample_start': '#2' }]);
  const path = folderOf({ 'x.sigmf-meta': text.replace(/"#(\d)"/g, '900719925474099300$1'), 'x.sigmf-data': CI16 });
  const written = await annotateCapture(await openCapture(path('x')), [burst(2), burst(0)]);
  expect(readFileSync(written, 'utf8').match(/(?<=: 900719925474099300)\d/g)).toEqual(['1', '1', '1', '2', '3']);
});

const DATASETS: [string, Files, object][] = [
  ['x.iq', { 'x.iq': join(CI8, 'x') }, { datatype: 'ci8', sampleRate: 8e6, frequency: 915e6 }],
  ['x.iq', { 'x.iq': CI16, 'x.sigmf-meta': meta() }, {}],
  ['x.sigmf-data', { 'x.sigmf-data': CI16 }, { datatype: 'ci16', sampleRate: 8e6 }],
  ['x.TXT', { 'x.C16': CI16, 'x.TXT': 'sample_rate=500000' }, {}],
  ['x.sdriq', { 'x.sdriq': sdriq(24, LOW24) }, {}],
  ['x.wav', { 'x.wav': wav(fmt(), chunk('data', join(CI16, 'x')), chunk('data', CI16), auxi(7e6)) }, {}],
];

test.each(DATASETS)('%s gets metadata by which it reads the same, with no flags (%#)', async (name, files, flags) => {
  const path = folderOf(files);
  const { values, format, sampleRate, frequency } = await read(path(name), flags);
  await annotateCapture(await openCapture(path(name), flags), [burst(2)]);
  expect(await annotateCapture(await openCapture(path(name)), [burst(1)])).toBe(path('x.sigmf-meta'));
  for (const named of [name, 'x.sigmf-meta']) {
    expect(await read(path(named))).toMatchObject({ values, format, sampleRate, frequency, warnings: [] });
  }
  expect(json(path('x.sigmf-meta')).annotations).toEqual([stored(1, frequency)]);
});

test("SigMF's schema accepts the annotated metadata", async (context) => {
  needsShared(context);
  for (const [name, files, flags] of DATASETS) {
    const written = await annotateCapture(await openCapture(folderOf(files)(name), flags), [burst(-0.4), burst(1.5)]);
    expect(schemaErrors(readFileSync(written, 'utf8'))).toEqual([]);
  }
});

test("another recording's metadata is left alone", async () => {
  const path = folderOf({ 'x.cs8': CI8, 'x.sigmf-meta': meta(), 'x.sigmf-data': CI16 });
  expect(await annotateCapture(await openCapture(path('x.cs8')), [])).toBe(path('x.cs8.sigmf-meta'));
  expect(readFileSync(path('x.sigmf-meta'), 'utf8')).toBe(meta());
  expect((await read(path('x.cs8'))).files).toEqual([path('x.cs8'), path('x.cs8.sigmf-meta')]);
});

test('metadata that a new recording has outdated is warned of', async () => {
  const path = folderOf({ 'x.wav': wav(fmt(), chunk('data', CI16)) })('x.wav');
  await annotateCapture(await openCapture(path), []);
  writeFileSync(path, wav(fmt({ rate: 96_000 }), chunk('data', CI16)));
  expect((await read(path)).warnings).toEqual(warned(/overrules .* on the sample rate; delete it/));
});

test.each([
  ['x.sigmf', /archive/],
  ['x.wav', /24-bit/],
  ['pipe', /stream/],
  ['link.cs8', /link to another folder/],
  ['lent.iq', /lent.sigmf-meta is a link to another folder/],
  ['taken.cs8', /belongs to something else/],
  ['nan.sigmf-meta', /NaN/],
])('%s cannot be annotated, and convert is suggested', async (name, cause) => {
  const path = folderOf({
    'x.sigmf': tar({ 'x.sigmf-meta': meta(), 'x.sigmf-data': CI16 }),
    'x.wav': wav(fmt({ bits: 24 }), chunk('data', CI24)),
    'lent.iq': CI16,
    'taken.cs8': CI8,
    'taken.sigmf-meta': 'notes',
    'taken.cs8.sigmf-meta': meta({ 'core:dataset': 'other' }),
    'nan.sigmf-meta': meta({ 'x:y': 0 }).replace(':0', ':NaN'),
    'nan.sigmf-data': CI16,
  });
  execFileSync('mkfifo', [path('pipe')]);
  symlinkSync(folderOf({ far: CI8 })('far'), path('link.cs8'));
  symlinkSync(folderOf({ far: meta() })('far'), path('lent.sigmf-meta'));
  const before = readdirSync(path());
  const capture = await openCapture(path(name));
  expect(() => requireAnnotatable(capture)).toThrow(cause);
  await expect(annotateCapture(capture, [burst(0)])).rejects.toThrow(/coopwave convert/);
  expect(readdirSync(path())).toEqual(before);
});
