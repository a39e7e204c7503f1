import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { curveName } from '../../experiments/experiment.js';
import { readExperiment } from '../../experiments/experiment-file.js';
import { InputError } from '../../src/errors.js';
import { scratchFolder } from '../support/folder.js';

function reader() {
  const path = scratchFolder()('e.yaml');
  return (contents: string | Buffer, overrides = {}) => {
    writeFileSync(path, contents);
    return readExperiment(path, overrides);
  };
}

const PLAIN = 'scheme: df\nsnr: [0, 5, 10]\nmax-blocks: 2000\nprecision: 0.05\ngeometry: [1, 1, 0.5, 0.6, 0.6]\n';

test.each([
  ['a byte-order mark and Windows line ends', `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`],
  ['no-break spaces', PLAIN.replaceAll(' ', '\u00a0')],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
  [
    'JSON with tabs',
    '{\n\t"scheme": "df",\n\t"snr": [0, 5, 10],\n\t"maxBlocks": 2e3,\n\t"precision": 0.05,\n\t"geometry": "1,1,0.5,0.6,0.6"\n}',
  ],
  [
    'other cases and spellings',
    'Scheme: DF\nSNR: 0:5:10\nmax_blocks: 2k\nprecision: 5%\ngeometry: 1, 1, .5, .6, .6\nversion: 1',
  ],
])('a file with %s is the same experiment', async (_, contents) => {
  const read = reader();
  expect(await read(contents)).toEqual(await read(PLAIN));
});

test.each(
  [
    ['scheme: df\nsnr: 10\nplann: mo', /line 3: plann is not a key here; did you mean plan\?/],
    ['scheme: df\n\n# a comment\nsnr: ten', /line 4: snr must be a number from -100 to 100, not "ten"/],
    ['scheme: df\nsnr: 0:30:5', /line 2: snr must be a range START:STEP:STOP/],
    ['scheme: df\nsnr:', /line 2: snr must be a number.*not empty/],
    ['scheme: df\nsnr: 1\nsnr: 2', /line 3: snr is given twice/],
    [
      'scheme: df\nsnr: 1\nsweep:\n  plan: [mo, best]',
      /line 4: plan must be one of uniform, mo, mpo, coded, not "best"/,
    ],
    ['scheme: df\nsnr: 1\nseries:\n  - code: none\n  - cod: none', /line 5: cod is not a key here; did you mean code/],
    ['scheme: df\nsnr: 1\nsweep: [plan]', /line 3: sweep must hold settings/],
    ['scheme: df\nsnr: 1\ngeometry: [1, 1]', /line 3: geometry needs 5 distances/],
    ['scheme: df\nsnr: 1\ncode: none\nplan: coded', /line 4: the coded plan is made for/],
    ['scheme: df\nsnr: 1\ncfo: 5k', /line 3: cfo does nothing.*add level waveform/],
    ['scheme: df\nsnr: 1\nlevel: waveform\nbits: 99', /line 4: bits is out of range.*from 2 to 24/],
    ['scheme: df\nsnr: 1\nlevel: waveform\ncfo: 5M', /line 4: cfo is out of range/],
    ['scheme: df\nsnr: 1\nblocks: 10\nerrors: 5', /line 3: blocks is an exact count/],
    ['snr: 1', /line 1: .*scheme is missing/],
    ['scheme: df\nsweep:\n\tplan: [mo]', /line 3: .*indent with spaces/],
    ['version: 2\nsomething: new', /version 2.*update it/],
    ['', /must hold settings/],
    ['scheme: df\nsnr: 0:0.1:99\nsweep: { seed: "1:1:99" }', /at most 10000 points/],
    [`snr: ${'['.repeat(100_000)}`, /nested more than 100 deep/],
    [Buffer.from('scheme: df\ntitle: caf\xe9', 'latin1'), /line 2: .*save it as UTF-8/],
    [Buffer.alloc(2 << 20, '#'), /at most 1048576 bytes/],
  ].map(([contents, message]) => [message, contents]),
)('a mistake is reported as %s', async (message, contents) => {
  await expect(reader()(contents)).rejects.toThrow(message);
});

test('series and sweeps multiply, and a flag overrules both', async () => {
  const text =
    'scheme: df\nsnr: [1, 2]\nerrors: 9\nseries: [{ label: A }, { scheme: af, snr: 3 }]\nsweep: { plan: [mo, mpo], geometry: [[1, 1, 1, 1, 1]] }';
  const read = reader();
  const names = async (overrides) =>
    (await read(text, overrides)).points.map((point) => `${curveName(point, 'geometry')} at ${point.snrDb}`);
  expect(await names({})).toEqual([
    'A, plan mo at 1',
    'A, plan mo at 2',
    'A, plan mpo at 1',
    'A, plan mpo at 2',
    'af, plan mo at 3',
    'af, plan mpo at 3',
  ]);
  expect(await names({ plan: 'uniform', snr: [7], blocks: 5 })).toEqual(['A at 7', 'af at 7']);
});

test('a mangled file is read or refused, and never crashes the reader', async () => {
  const read = reader();
  const text = readFileSync('experiments/papers/sallam-figures-4.08-4.09.yaml', 'utf8').replace(/^#.*\n/gm, '');
  const insertion = fc.oneof(
    fc.string({ maxLength: 3 }),
    fc.constantFrom('\n', '&a ', '*a ', '!!binary ', '? ', '- ', '{', ']', '.nan', '__proto__', '\n---\n', '&a [*a]'),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(fc.nat(text.length), fc.nat(6), insertion), { maxLength: 3 }), async (edits) => {
      const mangled = edits.reduce(
        (each, [at, cut, inserted]) => each.slice(0, at) + inserted + each.slice(at + cut),
        text,
      );
      await read(mangled).catch((error) => expect(error).toBeInstanceOf(InputError));
    }),
    { numRuns: 400 },
  );
});

test.each(
  ['papers', 'examples'].flatMap((folder) =>
    readdirSync(`experiments/${folder}`)
      .filter((name) => name.endsWith('.yaml'))
      .map((name) => `experiments/${folder}/${name}`),
  ),
)('%s is a sound experiment', async (path) => {
  expect((await readExperiment(path, {})).points.length).toBeGreaterThan(1);
});
