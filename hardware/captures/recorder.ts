import { open } from 'node:fs/promises';
import type { Iq } from '../../src/dsp/iq.js';
import { explained } from '../files/file-errors.js';
import { requireWritable, writeOutput } from '../files/output.js';
import type { Radio } from '../radio.js';
import { type Datatype, encodeSamples } from './datatypes.js';
import type { Tuning } from './description.js';
import { pairPaths } from './sigmf.js';
import { sigmfMetadata } from './sigmf-metadata.js';

/**
 * A radio that also records all that it receives, as a SigMF pair. The metadata goes first and the samples straight to
 * their file, so the recording is valid however the process ends. `withSent` puts what it sends between what it hears.
 */
export async function recording(
  radio: Radio,
  path: string,
  datatype: Datatype,
  tuning: Tuning,
  inputs: readonly string[],
  withSent: boolean = false,
): Promise<Radio> {
  const { metaPath, dataPath } = pairPaths(path);
  const fail = (error: unknown): never => {
    throw explained(error, 'write', dataPath);
  };
  requireWritable(dataPath, inputs);
  await writeOutput(metaPath, [Buffer.from(sigmfMetadata(datatype, tuning))], inputs);
  const file = await open(dataPath, 'w').catch(fail);
  async function* recorded(chunks: AsyncIterable<Iq> | Iterable<Iq>): AsyncGenerator<Iq, void> {
    for await (const chunk of chunks) {
      await file.writeFile(encodeSamples(chunk, datatype).bytes).catch(fail);
      yield chunk;
    }
  }
  return {
    ...radio,
    async receive() {
      const received = await radio.receive();
      await file.writeFile(encodeSamples(received.samples, datatype).bytes).catch(fail);
      return received;
    },
    transmit: (chunks, at) => radio.transmit(withSent ? recorded(chunks) : chunks, at),
    async close() {
      await radio.close();
      await file.close().catch(fail);
    },
  };
}
