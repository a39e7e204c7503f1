import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseDatatype } from '../../../hardware/captures/datatypes.js';
import { RAW_EXTENSIONS } from '../../../hardware/captures/names.js';
import { openCapture } from '../../../hardware/captures/reader.js';
import { packed } from '../../../hardware/captures/tar.js';
import { wavHeader } from '../../../hardware/captures/wav-header.js';
import { writeCapture } from '../../../hardware/captures/writer.js';
import { needs, runs } from '../../support/needs.js';
import { needsShared } from '../../support/shared.js';
import { noise, sameBytes } from '../../support/signals.js';
import { bytesOf, CI16, chunk, fmt, folderOf, read, rf64, schemaErrors, VALUES, wav } from './files.js';

const CHUNKS = [Float32Array.from(VALUES)];
const TUNING = { sampleRate: 8e6, frequency: 915e6 };

test.each(RAW_EXTENSIONS)('%s reads back', async (extension) => {
  const path = folderOf({})(`x${extension}`);
  await writeCapture(path, CHUNKS);
  expect((await read(path)).values).toEqual(VALUES);
});

test.each(['x.sigmf-meta', 'x', 'x.sigmf', 'é.SIGMF', 'x.wav'])(
  '%s carries its format, rate and frequency',
  async (name) => {
    const path = folderOf({})(name);
    for (const format of ['cu8', 'ci16_le', 'ci32_le', 'cf32_le', 'cf64_le']) {
      await writeCapture(path, CHUNKS, { ...TUNING, datatype: format });
      expect(await read(path)).toMatchObject({ ...TUNING, format, values: VALUES, warnings: [] });
    }
    await writeCapture(path, [], TUNING);
    expect(await read(path)).toMatchObject({ samples: 0, warnings: [] });
  },
);

test("SigMF's schema accepts what is written", async (context) => {
  needsShared(context);
  const path = folderOf({})('x.sigmf-meta');
  for (const settings of [{}, { ...TUNING, datatype: 'cu16_be' }]) {
    await writeCapture(path, CHUNKS, settings);
    expect(schemaErrors(readFileSync(path, 'utf8'))).toEqual([]);
  }
  expect(schemaErrors('{"global": {}, "captures": [], "annotations": []}')).not.toEqual([]);
});

test('tar unpacks an archive into the pair that would have been written', async (context) => {
  needs(context, 'tar', runs('tar', '--version'));
  const path = folderOf({});
  const samples = noise(300_001);
  for (const name of ['x.sigmf', 'pair']) await writeCapture(path(name), [samples], TUNING);
  execFileSync('tar', ['xf', 'x.sigmf'], { cwd: path() });
  expect(readFileSync(path('x/x.sigmf-meta'), 'utf8')).toBe(readFileSync(path('pair.sigmf-meta'), 'utf8'));
  expect(sameBytes(readFileSync(path('x/x.sigmf-data')), bytesOf(samples))).toBe(true);
});

test('a member past 8 GB has a PAX size, and is taken no faster than it is written', async () => {
  let taken = 0;
  function* pieces() {
    for (; taken < 2 ** 18; taken++) yield new Uint8Array(1 << 16);
  }
  const archive = packed([{ name: 'x', size: 2 ** 34, pieces: pieces() }]);
  let head = '';
  while (head.length < 1536) head += Buffer.from((await archive.next()).value as Uint8Array).toString('latin1');
  await new Promise((resolve) => setTimeout(resolve, 50));
  await archive.return();
  expect(head).toContain(`size=${2 ** 34}\n`);
  expect(taken).toBeLessThan(40);
});

test('a WAV header is the plain one below 4 GB, and RF64 above', async () => {
  const settings = { datatype: parseDatatype('ci16'), sampleRate: 48e3 };
  expect(wavHeader(settings, 12)).toEqual(wav(fmt(), chunk('data', CI16)).subarray(0, 44));
  const header = wavHeader(settings, 2 ** 32);
  expect(header).toEqual(rf64(2 ** 32, Buffer.alloc(0)));
  const path = folderOf({ 'x.wav': header })('x.wav');
  truncateSync(path, header.length + 2 ** 32);
  expect(await openCapture(path)).toMatchObject({ samples: 2 ** 30, warnings: [] });
});

test.each([
  ['x.sdriq', { datatype: 'ci16' }, /.sdriq files are not written/],
  ['x.sigmf.gz', { datatype: 'ci16' }, /.gz files are not written/],
  ['x.f32', { datatype: 'cf32' }, /.f32 files are not written/],
  ['x.cs8', { datatype: 'ci16' }, /extension means ci8/],
  ['x.wav', { ...TUNING, datatype: 'ci8' }, /WAV cannot hold ci8/],
  ['x.wav', {}, /pass --sample-rate/],
  ['x.wav', { sampleRate: 1000.5 }, /whole number/],
  ['x.sigmf', { sampleRate: Number.NaN }, /sample rate must be/],
  ['x.sigmf-meta', { frequency: 2e12 }, /frequency must be/],
])('%s with %j is refused, and nothing is written', async (name, settings, message) => {
  const path = folderOf({});
  await expect(writeCapture(path(name), CHUNKS, settings)).rejects.toThrow(message);
  expect(readdirSync(path())).toEqual([]);
});

test.each(['x.sigmf', 'x.wav', 'x.sigmf-meta'])(
  'an older %s outlives a failure, and is safe as an input',
  async (name) => {
    const path = folderOf({ [name]: 'older' });
    function* failing() {
      yield* CHUNKS;
      throw new Error('unplugged');
    }
    await expect(writeCapture(path(name), failing(), TUNING)).rejects.toThrow('unplugged');
    await expect(writeCapture(path(name), CHUNKS, { ...TUNING, inputs: [path(name)] })).rejects.toThrow(
      /both an input/,
    );
    expect([readdirSync(path()), readFileSync(path(name), 'utf8')]).toEqual([[name], 'older']);
  },
);
