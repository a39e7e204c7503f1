// Captures that are needed whole, in memory.

import { concatenate, type Iq, sampleCount } from '../../src/dsp/iq.js';
import { Resampler, resamplingBank, SHARP_FILTER } from '../../src/dsp/resampler.js';
import { InputError } from '../../src/errors.js';
import { shortHash } from '../files/hash.js';
import { type Capture, openCapture } from './reader.js';

/** 128 MB, or 8 s at the default rate. */
const MAX_SAMPLES = 1 << 24;
const MAX_RATE_RATIO = 100;

/** With `sampleRate`, a capture that states another is resampled. */
export async function wholeCapture(capture: Capture, sampleRate?: number): Promise<Iq> {
  const step = sampleRate && capture.sampleRate ? capture.sampleRate / sampleRate : 1;
  if (Math.max(step, 1 / step) > MAX_RATE_RATIO)
    throw new InputError(
      `${capture.name} is sampled over ${MAX_RATE_RATIO} times faster or slower than the link; resample it with coopwave convert`,
    );
  const tooLong = new InputError(
    `${capture.name} would take more than ${MAX_SAMPLES} samples of memory; give a shorter capture`,
  );
  if ((capture.samples ?? 0) / step > MAX_SAMPLES) throw tooLong;
  const resampler = step === 1 ? undefined : new Resampler(resamplingBank(step, SHARP_FILTER), step);
  const pieces: Iq[] = [];
  let count = 0;
  for await (const samples of capture.read()) {
    count += sampleCount(samples) / step;
    if (count > MAX_SAMPLES) throw tooLong;
    pieces.push(resampler?.push(samples) ?? samples);
  }
  return concatenate(resampler ? [...pieces, resampler.flush()] : pieces);
}

/** A capture as an interferer: at the link's rate, of unit mean power, and in memory that threads can share. */
export async function readInterferer(
  path: string,
  sampleRate: number,
  onWarning?: (text: string) => void,
): Promise<{ samples: Iq; hash: string }> {
  const capture = await openCapture(path, {}, { onWarning });
  if (!capture.sampleRate) onWarning?.(`${path} states no sample rate, so it is played at the link's`);
  const samples = await wholeCapture(capture, sampleRate);
  const power = samples.reduce((sum, value) => sum + value * value, 0) / sampleCount(samples);
  if (!(power > 0)) throw new InputError(`${path} is empty or silent, so it cannot be an interferer; check the file`);
  const shared = new Float32Array(new SharedArrayBuffer(samples.byteLength));
  for (let at = 0; at < samples.length; at++) shared[at] = samples[at] / Math.sqrt(power);
  return { samples: shared, hash: await shortHash([new Uint8Array(shared.buffer)]) };
}
