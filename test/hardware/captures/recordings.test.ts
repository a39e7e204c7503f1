// Files that other people's programs wrote, against values that numpy computed.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openCapture } from '../../../hardware/captures/reader.js';
import { needsShared, SHARED } from '../../support/shared.js';
import { samplesOf } from './files.js';

/** Only what the file cannot tell. */
const FLAGS = {
  'rtlsdr-adsb-bin': { datatype: 'cu8', sampleRate: 2e6, frequency: 1090e6 },
  'usrp-sc16-wifi': { datatype: 'ci16_le', sampleRate: 20e6 },
  'srsran-fc32-dat': { datatype: 'cf32_le', sampleRate: 1.92e6 },
  'wav-wrong-rate': { sampleRate: 1.05e6 },
};
const REFUSALS = {
  'sigmf-logo': /real-valued samples \("ri16_le"\)/,
  'sigmf-ru8': /real-valued samples \("ru8"\)/,
  'sigmf-archive-scos': /real-valued samples \("rf16"\)/,
  'sigmf-sdrangel-meta-only': /is metadata only/,
};

function entries() {
  const manifest = JSON.parse(readFileSync(`${SHARED}/captures/MANIFEST.json`, 'utf8'));
  return Object.values(manifest)
    .find(Array.isArray)
    .flatMap((entry) =>
      [entry.path, ...entry.sidecars].map((name) => ({
        ...entry,
        folder: name.split('/')[0],
        path: `${SHARED}/captures/${name}`,
      })),
    );
}

test('every IQ recording reads with its true values, whichever of its files is named', async (context) => {
  needsShared(context);
  const recordings = entries().filter(({ folder }) => !(folder in REFUSALS));
  expect(recordings.length).toBeGreaterThanOrEqual(17);
  for (const entry of recordings) {
    const capture = await openCapture(entry.path, FLAGS[entry.folder]);
    const samples = await samplesOf(capture);
    const four = (from: number) => [...samples.subarray(2 * from, 2 * from + 8)];
    expect(
      [
        capture.datatype.name,
        capture.sampleRate ?? null,
        capture.frequency ?? null,
        capture.samples,
        samples.length / 2,
      ],
      entry.path,
    ).toEqual([
      entry.datatype.split(' ')[0],
      entry.sample_rate_hz,
      entry.centre_frequency_hz,
      entry.complex_samples,
      entry.complex_samples,
    ]);
    expect(four(0), entry.path).toEqual(entry.first4.flat());
    expect(four(entry.samples_at_midpoint.index), entry.path).toEqual(entry.samples_at_midpoint.values.flat());
    const power = samples.reduce((sum, value) => sum + value * value, 0) / capture.samples;
    expect(10 * Math.log10(power), entry.path).toBeCloseTo(entry.mean_power_dbfs, 3);
    const isQuirky = ['hackrf-noise-floor', 'sigmf-iqengine-vita49'].includes(entry.folder);
    expect(capture.warnings, entry.path).toHaveLength(isQuirky ? 1 : 0);
  }
});

test('what is not IQ is refused with its cause, and what cannot tell its format asks for it', async (context) => {
  needsShared(context);
  expect.assertions(9);
  for (const { folder, path } of entries()) {
    const message = REFUSALS[folder] ?? (FLAGS[folder]?.datatype && /pass --datatype/);
    if (message) await expect(openCapture(path)).rejects.toThrow(message);
  }
});

test('two real channels read as I and Q when the user says that they are', async (context) => {
  needsShared(context);
  const { path, first4 } = entries().find(({ folder }) => folder === 'sigmf-logo');
  const capture = await openCapture(path, { datatype: 'ci16_le' });
  expect([capture.samples, ...(await samplesOf(capture)).subarray(0, 8)]).toEqual([288_000, ...first4.flat()]);
});
