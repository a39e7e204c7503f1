// The receiver on what other people's radios recorded.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { burstReceiver, channel, openCapture, receiver } from '../../index.js';
import { converted } from '../../src/channel/converter.js';
import { fromDb } from '../../src/dsp/decibels.js';
import { momentsOf, scaled } from '../../src/dsp/level.js';
import { inspectCapture } from '../../testbed/replay/inspection.js';
import { samplesOf } from '../hardware/captures/files.js';
import { needsShared, SHARED } from '../support/shared.js';
import { added, fileOf, pass, run, sameBytes, signalOf } from '../support/signals.js';

const read = async (path: string, datatype?: string) =>
  Float32Array.from(await samplesOf(await openCapture(`${SHARED}/captures/${path}`, { datatype })));

test("no burst is reported in any other system's signal, at any symbol rate", async (context) => {
  needsShared(context);
  const { files } = JSON.parse(readFileSync(`${SHARED}/captures/MANIFEST.json`, 'utf8'));
  const recordings = files.filter(({ complex_samples }) => complex_samples);
  expect(recordings).toHaveLength(14);
  for (const { path, datatype } of recordings) {
    const samples = await read(path, datatype.split(' ')[0]);
    for (const sampleRate of [1e6, 2e6, 2.4e6, 8e6, 20e6])
      expect(run([samples], burstReceiver({ sampleRate })), path).toEqual([]);
  }
});

test.for([
  ['hackrf-noise-floor/fm_2Msps.iq', 100, 8],
  ['portapack-noise/Q5.C16', 16, 16],
] as const)('bursts 14 dB above the real noise of %s decode', async ([path, frames, bits], context) => {
  needsShared(context);
  const noise = await read(path);
  const { i, q, ii, qq } = momentsOf(noise);
  const amplitude = Math.sqrt(((ii + qq - i * i - q * q) * fromDb(14)) / 4);
  const files = [fileOf(frames, 1), fileOf(frames, 2)];
  const signal = pass(signalOf(files[0], files[1]), channel({ cfoHz: 37e3, clockPpm: 40, delaySamples: 5000 }));
  const heard = converted(added(noise, scaled(signal, amplitude / 0.25)), { bits });
  for (const user of [1, 2]) {
    const [{ complete, bytes }] = run([heard], receiver({ user }));
    expect(complete && sameBytes(bytes, files[user - 1])).toBe(true);
  }
});

test("a HackRF's own noise is called noise, though its filter gives it a hump", async (context) => {
  needsShared(context);
  const { causes } = await inspectCapture(await openCapture(`${SHARED}/captures/hackrf-noise-floor/fm_2Msps.iq`), {});
  expect(causes).toEqual([expect.stringMatching(/^it holds only noise/)]);
});
