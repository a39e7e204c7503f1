import { extname } from 'node:path';
import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import { withIqSwapped } from '../../src/dsp/level.js';
import { InputError } from '../../src/errors.js';
import { isStream, requireWritable, writeOutput } from '../files/output.js';
import { CF32, type Datatype, encodeSamples, parseDatatype } from './datatypes.js';
import { datatypeByName } from './raw.js';
import { isSigmfPair, pairPaths, sigmfMetadata } from './sigmf.js';

export interface CaptureSettings {
  /** A SigMF name. By default what the path's extension says, or else `cf32_le`. */
  readonly datatype?: string;
  readonly sampleRate?: number;
  readonly frequency?: number;
  readonly swapIq?: boolean;
  /** Files that are being read, and must not be replaced. */
  readonly inputs?: readonly string[];
}

export interface Written {
  readonly samples: number;
  /** I and Q values that lay beyond an integer format's range. */
  readonly clipped: number;
}

/** A name with no extension stands for a SigMF pair. */
export function writesSigmf(path: string): boolean {
  return isSigmfPair(path) || (extname(path) === '' && !isStream(path));
}

/** The format in which `path` would be written. A file's name never lies about its contents. */
export function outputDatatype(path: string, wanted?: string): Datatype {
  const named = datatypeByName(path);
  const datatype = wanted === undefined ? named : parseDatatype(wanted);
  if (named && named.name !== datatype?.name) {
    throw new InputError(
      `${path}: its extension means ${named.name}, not ${datatype?.name}; change the name or the datatype`,
    );
  }
  if (datatype) return datatype;
  if (writesSigmf(path) || isStream(path)) return CF32;
  throw new InputError(
    `${path}: cannot tell which format to write; end the name in .sigmf-meta, .cf32 or .cs8, or pass --datatype`,
  );
}

/** Writes a capture, or to `-` for standard output, taking chunks no faster than they can be written. */
export async function writeCapture(
  path: string,
  chunks: AsyncIterable<Iq> | Iterable<Iq>,
  settings: CaptureSettings = {},
): Promise<Written> {
  const { sampleRate, frequency, swapIq, inputs = [] } = settings;
  requireWritable(path, inputs);
  const datatype = outputDatatype(path, settings.datatype);
  const { metaPath, dataPath } = writesSigmf(path) ? pairPaths(path) : { metaPath: undefined, dataPath: path };
  if (metaPath) requireWritable(metaPath, inputs);

  const written = { samples: 0, clipped: 0 };
  async function* encoded(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      const { bytes, clipped } = encodeSamples(swapIq ? withIqSwapped(chunk) : chunk, datatype);
      written.samples += sampleCount(chunk);
      written.clipped += clipped;
      yield bytes;
    }
    // Last, but before the samples replace any older ones: a disk that fills up here leaves the older pair whole.
    if (metaPath) await writeOutput(metaPath, [Buffer.from(sigmfMetadata(datatype, sampleRate, frequency))]);
  }
  await writeOutput(dataPath, encoded(), inputs);
  return written;
}
