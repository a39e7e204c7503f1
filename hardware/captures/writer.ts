import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import { withIqSwapped } from '../../src/dsp/level.js';
import { InputError } from '../../src/errors.js';
import { isStream, requireWritable, writeOutput } from '../files/output.js';
import { requireNotRadio } from '../radio-name.js';
import { writesSigmf } from './containers.js';
import { CF32, type Datatype, encodeSamples, parseDatatype } from './datatypes.js';
import { datatypeByName, extensionOf, REAL_EXTENSIONS } from './names.js';
import { pairPaths } from './sigmf.js';
import { archiveOf } from './sigmf-archive.js';
import { sigmfMetadata } from './sigmf-metadata.js';
import { measured } from './spool.js';
import { WAV_DATATYPES } from './wav.js';
import { requireWavRate, wavHeader } from './wav-header.js';

export interface CaptureSettings {
  /** A SigMF name. By default what the path's extension says, or else `cf32_le`. */
  readonly datatype?: string;
  readonly sampleRate?: number;
  readonly frequency?: number;
  /** How far above the samples' centre our bursts lie. Only SigMF keeps it. */
  readonly signalOffsetHz?: number;
  /** Of those bursts. Only SigMF keeps it. */
  readonly symbolRate?: number;
  readonly swapIq?: boolean;
  /** Files that are being read, and must not be replaced. */
  readonly inputs?: readonly string[];
}

export interface Written {
  readonly samples: number;
  /** I and Q values that lay beyond an integer format's range. */
  readonly clipped: number;
  /** For a radio: how often it ran out of samples. */
  readonly underruns?: number;
}

/** Names that promise something other than bare IQ, and that is not written here. */
const FOREIGN_EXTENSIONS: readonly string[] = [
  ...REAL_EXTENSIONS,
  ...'.sdriq .sigmf-collection .txt .wave .rf64 .bw64 .w64 .flac .mat .npy .npz .h5 .hdf5 .tdms'.split(' '),
  ...'.tar .tgz .gz .xz .bz2 .zst .zip .7z'.split(' '),
];

/** The format in which `path` would be written. A file's name never lies about its contents. */
export function outputDatatype(path: string, wanted?: string): Datatype {
  requireNotRadio(path);
  const extension = extensionOf(path);
  if (FOREIGN_EXTENSIONS.includes(extension)) {
    throw new InputError(
      `${path}: ${extension} files are not written; end the name in .sigmf-meta, .sigmf, .wav or .cf32`,
    );
  }
  const named = datatypeByName(path);
  const datatype = wanted === undefined ? named : parseDatatype(wanted);
  if (named && named.name !== datatype?.name) {
    throw new InputError(
      `${path}: its extension means ${named.name}, not ${datatype?.name}; change the name or the datatype`,
    );
  }
  if (extension === '.wav' && datatype && !WAV_DATATYPES.some(({ name }) => name === datatype.name)) {
    const choices = WAV_DATATYPES.map(({ name }) => name).join(', ');
    throw new InputError(`${path}: WAV cannot hold ${datatype.name}; choose from ${choices}`);
  }
  if (datatype) return datatype;
  if (writesSigmf(path) || extension === '.sigmf' || extension === '.wav' || isStream(path)) return CF32;
  throw new InputError(
    `${path}: cannot tell which format to write; end the name in .sigmf-meta, .cf32 or .cs8, or pass --datatype`,
  );
}

/** A file's bytes: the samples, in whatever container its name asks for. */
function contained(
  path: string,
  samples: AsyncIterable<Uint8Array>,
  datatype: Datatype,
  tuning: CaptureSettings,
): AsyncIterable<Uint8Array> {
  const { sampleRate, frequency } = tuning;
  if (extensionOf(path) === '.sigmf') {
    const metadata = Buffer.from(sigmfMetadata(datatype, tuning));
    return measured(samples, (size, pieces) => archiveOf(path, metadata, { size, pieces }));
  }
  if (extensionOf(path) !== '.wav') return samples;
  const settings = { datatype, sampleRate: requireWavRate(path, sampleRate), frequency };
  return measured(samples, async function* (size, pieces) {
    yield wavHeader(settings, size);
    yield* pieces;
  });
}

/** Writes a capture, or to `-` for standard output, taking chunks no faster than they can be written. */
export async function writeCapture(
  path: string,
  chunks: AsyncIterable<Iq> | Iterable<Iq>,
  settings: CaptureSettings = {},
): Promise<Written> {
  const { swapIq, inputs = [] } = settings;
  requireWritable(path, inputs);
  const datatype = outputDatatype(path, settings.datatype);
  const { metaPath, dataPath } = writesSigmf(path) ? pairPaths(path) : { metaPath: undefined, dataPath: path };
  if (metaPath) requireWritable(metaPath, inputs);
  const metadata = metaPath ? sigmfMetadata(datatype, settings) : '';

  const written = { samples: 0, clipped: 0 };
  async function* encoded(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      const { bytes, clipped } = encodeSamples(swapIq ? withIqSwapped(chunk) : chunk, datatype);
      written.samples += sampleCount(chunk);
      written.clipped += clipped;
      yield bytes;
    }
    // Last, but before the samples replace any older ones: a disk that fills up here leaves the older pair whole.
    if (metaPath) await writeOutput(metaPath, [Buffer.from(metadata)]);
  }
  await writeOutput(dataPath, contained(path, encoded(), datatype, settings), inputs);
  return written;
}
