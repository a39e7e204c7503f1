// Where the power rises and stays up. A burst may begin there even if no preamble is found.
import { blockEnergies } from '../../../dsp/level.js';
import type { SampleBuffer } from '../../../dsp/sample-buffer.js';

const BLOCK_SAMPLES = 256;
/** The two blocks after an onset each have this many times the energy of the one before. A burst does from about 3 dB. */
const RISE = 2;

/** Those from `from` up to `to`, at whole blocks of the stream. The buffer holds a block before and three after. */
export function onsetsIn(buffer: SampleBuffer, from: number, to: number): number[] {
  const [first, end] = [from, to].map((sample) => Math.ceil(sample / BLOCK_SAMPLES));
  if (end <= first) return [];
  const energies = blockEnergies(buffer.padded((first - 1) * BLOCK_SAMPLES, (end + 2) * BLOCK_SAMPLES), BLOCK_SAMPLES);
  const onsets: number[] = [];
  // The block in which the power rises is passed over.
  for (let k = 0; k < end - first; k++)
    if (Math.min(energies[k + 2], energies[k + 3]) > RISE * energies[k]) onsets.push((first + k) * BLOCK_SAMPLES);
  return onsets;
}
