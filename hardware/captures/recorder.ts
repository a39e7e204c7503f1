import { open } from 'node:fs/promises';
import { explained } from '../files/file-errors.js';
import { requireWritable, writeOutput } from '../files/output.js';
import type { Radio } from '../radio.js';
import { CF32, encodeSamples } from './datatypes.js';
import { pairPaths } from './sigmf.js';
import { sigmfMetadata } from './sigmf-metadata.js';

/**
 * A radio that also records all that it receives, as a SigMF pair. The metadata goes first and the samples straight to
 * their file, so the recording is valid however the process ends.
 */
export async function recording(
  radio: Radio,
  path: string,
  sampleRate: number,
  frequency: number,
  inputs: readonly string[],
): Promise<Radio> {
  const { metaPath, dataPath } = pairPaths(path);
  const fail = (error: unknown): never => {
    throw explained(error, 'write', dataPath);
  };
  requireWritable(dataPath, inputs);
  await writeOutput(metaPath, [Buffer.from(sigmfMetadata(CF32, sampleRate, frequency))], inputs);
  const file = await open(dataPath, 'w').catch(fail);
  return {
    ...radio,
    async receive() {
      const received = await radio.receive();
      await file.writeFile(encodeSamples(received.samples, CF32).bytes).catch(fail);
      return received;
    },
    async close() {
      await radio.close();
      await file.close().catch(fail);
    },
  };
}
