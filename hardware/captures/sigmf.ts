// SigMF 1.2.6: NAME.sigmf-meta (JSON) beside NAME.sigmf-data.
import { readFileSync } from 'node:fs';
import { InputError } from '../../src/errors.js';
import { attempt } from '../files/file-errors.js';
import { sizeOf } from '../files/input.js';
import { type Datatype, parseDatatype } from './datatypes.js';
import type { Description } from './description.js';

const MAX_METADATA_BYTES = 64 << 20;
const PAIR_EXTENSION = /\.sigmf-(meta|data)$/i;

export function isSigmfPair(path: string): boolean {
  return PAIR_EXTENSION.test(path);
}

/** `path` is either file of the pair, or their common name. */
export function pairPaths(path: string): { metaPath: string; dataPath: string } {
  const name = path.replace(PAIR_EXTENSION, '');
  return { metaPath: `${name}.sigmf-meta`, dataPath: `${name}.sigmf-data` };
}

interface Metadata {
  readonly global?: Readonly<Record<string, unknown>>;
  readonly captures?: readonly Readonly<Record<string, unknown>>[];
}

function readMetadata(path: string): Metadata | null {
  if ((sizeOf(path) ?? Number.POSITIVE_INFINITY) > MAX_METADATA_BYTES) {
    throw new InputError(`${path}: SigMF metadata must be a file of at most ${MAX_METADATA_BYTES} bytes`);
  }
  const text = new TextDecoder().decode(attempt('read', path, () => readFileSync(path)));
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(
      `${path} is not JSON (${(error as Error).message}); mend it, or read the samples as a raw file`,
    );
  }
}

export function describeSigmf(path: string): Description {
  const { metaPath, dataPath } = pairPaths(path);
  const metadata = readMetadata(metaPath);
  const datatype = metadata?.global?.['core:datatype'];
  const numberOr = (value: unknown): number | undefined => (typeof value === 'number' ? value : undefined);
  return {
    container: 'SigMF',
    dataPath,
    sidecars: [metaPath],
    datatype: typeof datatype === 'string' ? parseDatatype(datatype) : undefined,
    sampleRate: numberOr(metadata?.global?.['core:sample_rate']),
    frequency: numberOr(metadata?.captures?.[0]?.['core:frequency']),
  };
}

export function sigmfMetadata(datatype: Datatype, sampleRate?: number, frequency?: number): string {
  const metadata = {
    global: {
      'core:version': '1.2.6',
      'core:datatype': datatype.name,
      'core:sample_rate': sampleRate,
      'core:recorder': 'coopwave',
    },
    captures: [{ 'core:sample_start': 0, 'core:frequency': frequency }],
    annotations: [],
  };
  return `${JSON.stringify(metadata, null, 2)}\n`;
}
