// Whatever is done to a header, a capture either reads sanely or is refused with an InputError.

import { mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { annotateCapture } from '../../../hardware/captures/annotate.js';
import { openCapture } from '../../../hardware/captures/reader.js';
import { InputError } from '../../../src/errors.js';
import { savedBy } from '../../support/python.js';
import { noise } from '../../support/signals.js';
import {
  auxi,
  CF32,
  CI16,
  chunk,
  fmt,
  folderOf,
  join,
  LOW24,
  member,
  meta,
  rf64,
  samplesOf,
  sdriq,
  tar,
  u32,
  wav,
} from './files.js';

const RUNS = Number(process.env.COOPWAVE_MUTATIONS ?? 200);
const overrides = fc.constantFrom({}, {}, { datatype: 'ci8' }, { datatype: 'cf64_be' });

async function unlessRefused<T>(work: Promise<T>) {
  try {
    return await work;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Returns the capture, if it could be read. */
async function expectSane(path: string, flags: object) {
  const held = process.memoryUsage().arrayBuffers;
  const capture = await unlessRefused(openCapture(path, flags));
  const samples = capture && (await unlessRefused(samplesOf(capture)));
  expect(process.memoryUsage().arrayBuffers - held).toBeLessThan(16 << 20);
  if (!samples) return undefined;
  expect(samples.length).toBe(2 * (capture.samples ?? samples.length / 2));
  expect(capture.sampleRate ?? 1).toBeGreaterThanOrEqual(1);
  for (const hz of [capture.sampleRate, capture.frequency]) expect(Math.abs(hz ?? 0)).toBeLessThanOrEqual(1e12);
  return capture;
}

function mutated(original: Uint8Array) {
  const place = fc.nat(original.length - 1);
  const patch = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 4 }),
    fc.constantFrom(0, 1, 2 ** 31, 2 ** 32 - 1).map((value) => u32(value)),
    fc.constantFrom('data', 'fmt ', 'ds64', '9', '-', '"', '\n').map((text) => join(text)),
  );
  const patches = fc.array(fc.tuple(place, patch), { minLength: 1, maxLength: 3 });
  return fc.tuple(patches, fc.option(place, { freq: 2 })).map(([changes, end]) => {
    const bytes = Buffer.from(original);
    for (const [at, change] of changes) Buffer.from(change).copy(bytes, at);
    return bytes.subarray(0, end ?? undefined);
  });
}

const META = meta({ 'core:trailing_bytes': 1 }, [{ 'core:sample_start': 1, 'core:header_bytes': 2 }]);
const PAIR = { 'x.sigmf-meta': META, 'x.sigmf-data': CI16 };

test.each([
  ['x.wav', wav(fmt(), auxi(7e6), chunk('data', CI16), chunk('kiwi', u32(0)), chunk('data', CI16))],
  ['float.wav', wav(fmt({ tag: 3, bits: 32, extensible: true }), chunk('data', CF32))],
  ['rf64.wav', rf64(12, CI16)],
  ['x.ziq', join('ZIQ_\0\x10', u32(1e6, 0, 2, 0), '{}', CI16)],
  ['x.sdriq', sdriq(24, LOW24)],
  ['x.sigmf-meta', join(META)],
  ['x.sigmf', join(member('pax', '21 path=x.sigmf-meta\n', 'x'), tar(PAIR)).subarray(0, -1024)],
  ['x.TXT', join('sample_rate=500000\r\ncenter_frequency=433920000\r\n')],
])('%s survives damage to its bytes', async (name, original) => {
  const path = folderOf({ 'x.sigmf-data': CI16, 'x.C16': CI16 })(name);
  let read = 0;
  await fc.assert(
    fc.asyncProperty(mutated(original), overrides, async (bytes, flags) => {
      writeFileSync(path, bytes);
      if (await expectSane(path, flags)) read++;
    }),
    { numRuns: RUNS },
  );
  expect(read).toBeGreaterThan(RUNS / 20);
});

test.for([
  ['numpy', 'c64.npy fortran.npy fields.npy one.npz columns.txt named.csv.gz c.sigmf.gz c.sigmf.xz c.sigmf.zip'],
  ['scipy', 'plain.mat compressed.mat parts.mat'],
  ['gnuradio', 'segments.cs8 detached.dat.hdr'],
])("%s's files survive being altered and cut short", async ([tool, names], context) => {
  const path = savedBy(context, tool, noise(tool === 'gnuradio' ? 210 : 12, 1, 0.01));
  let [read, refused] = [0, 0];
  for (const name of names.split(' ')) {
    await fc.assert(
      fc.asyncProperty(mutated(readFileSync(path(name))), overrides, async (bytes, flags) => {
        writeFileSync(path(name), bytes);
        if (await expectSane(path(name), flags)) read++;
        else refused++;
      }),
      { numRuns: RUNS },
    );
  }
  expect(Math.min(read, refused)).toBeGreaterThan(RUNS / 20);
});

test('an archive survives any size in its headers', async () => {
  const path = folderOf({})('x.sigmf');
  const size = fc.oneof(
    fc.integer({ min: -2000, max: 2000 }),
    fc.bigInt(0n, 10n ** 30n),
    fc.constant('9'.repeat(400)),
    fc.string(),
  );
  await fc.assert(
    fc.asyncProperty(size, fc.constantFrom('x', 'g', 'L'), fc.boolean(), async (bytes, type, onData) => {
      const record = ` size=${bytes}\n`;
      const pax = member('pax', `${String(record.length + 3).padStart(3, '0')}${record}`, type);
      const [first, second] = Object.entries(PAIR).map(([name, content]) => member(name, content));
      writeFileSync(path, onData ? join(first, pax, second) : join(pax, first, second));
      await expectSane(path, {});
    }),
    { numRuns: RUNS },
  );
});

test('SigMF survives any value under any key, when read and when annotated', async () => {
  const path = folderOf(PAIR);
  const value = fc.oneof(
    fc.nat(5),
    fc.nat(5),
    fc.constantFrom(-1, 0.5, 2 ** 53, 1e300, 'rf32_le', 'x.sigmf-data'),
    fc.jsonValue({ maxDepth: 2 }),
  );
  const fields = (keys: string) =>
    fc.dictionary(fc.constantFrom(...keys.split(' ').map((key) => (key.includes(':') ? key : `core:${key}`))), value, {
      maxKeys: 3,
    });
  const global = fields(
    'datatype sample_rate num_channels offset trailing_bytes dataset extensions metadata_only sdrangel:rx_bits',
  );
  const list = fc.array(
    fc.oneof(fields('sample_start header_bytes frequency length generator sdrangel:sample_rate'), value),
    { maxLength: 4 },
  );
  const burst = { sample: 1, samples: 1, label: '', comment: '', lowerEdgeHz: 0, upperEdgeHz: 1 };
  await fc.assert(
    fc.asyncProperty(global, list, list, overrides, async (global, captures, annotations, flags) => {
      const text = meta(global, captures as object[], annotations as object[]);
      writeFileSync(path('x.sigmf-meta'), text);
      writeFileSync(path('x.sigmf'), tar({ ...PAIR, 'x.sigmf-meta': text }));
      await expectSane(path('x.sigmf'), flags);
      const capture = await expectSane(path('x.sigmf-meta'), flags);
      if (!capture || !(await unlessRefused(annotateCapture(capture, [burst])))) return;
      expect((await openCapture(path('x'), flags)).samples).toBe(capture.samples);
    }),
    { numRuns: RUNS },
  );
});

test('core:dataset never reaches outside its folder', async () => {
  const path = folderOf({ secret: CI16 });
  mkdirSync(path('in'));
  writeFileSync(path('in/own'), CI16);
  for (const [link, target] of Object.entries({ up: '..', link: '../secret', near: 'own' }))
    symlinkSync(target, path(`in/${link}`));
  const part = fc.constantFrom('..', '.', '', 'up', 'link', 'near', 'own', 'secret', path('secret'), '\0', '%2e%2e');
  const dataset = fc.tuple(fc.array(part, { minLength: 1, maxLength: 3 }), fc.constantFrom('/', '\\', ''));
  const reached = new Set();
  await fc.assert(
    fc.asyncProperty(dataset, overrides, async ([parts, separator], flags) => {
      writeFileSync(path('in/x.sigmf-meta'), meta({ 'core:dataset': parts.join(separator) }));
      const capture = await expectSane(path('in/x.sigmf-meta'), flags);
      if (capture) reached.add(realpathSync(capture.files[0]));
    }),
    {
      numRuns: RUNS,
      examples: [['link'], ['near'], ['up', 'secret'], ['..', 'secret']].map((parts) => [[parts, '/'], {}]),
    },
  );
  expect([...reached]).toEqual([realpathSync(path('in/own'))]);
});
