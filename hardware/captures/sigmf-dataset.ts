// New SigMF metadata for a file of another kind, which SigMF calls a non-conforming dataset.

import { existsSync, lstatSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { InputError } from '../../src/errors.js';
import { attempt } from '../files/file-errors.js';
import { sizeOf } from '../files/input.js';
import { CI24, CI32_HOLDING_24 } from './datatypes.js';
import type { Description } from './description.js';
import { isSigmfPair } from './names.js';
import type { Capture } from './reader.js';
import { wholeExtents } from './sample-stream.js';
import { liesIn } from './sidecars.js';
import { isPlainName, metaPathsFor, pairPaths } from './sigmf.js';
import { newMetadata } from './sigmf-metadata.js';

/** Each takes a capture segment, and all must fit the metadata's size limit with room for annotations. */
const MAX_EXTENTS = 200_000;

export function cannotAnnotate({ name }: Capture, cause: string): InputError {
  return new InputError(`cannot annotate ${name}: ${cause}; first make a SigMF pair of it with coopwave convert`);
}

/** A name that neither replaces other metadata nor claims another recording's samples. */
export function freeMetaPath(capture: Capture, { dataPath }: Description): string {
  const candidates = isSigmfPair(dataPath) ? [pairPaths(dataPath).metaPath] : metaPathsFor(dataPath);
  const free = candidates.find(
    (path) =>
      !attempt('write', path, () => lstatSync(path, { throwIfNoEntry: false })) &&
      (isSigmfPair(dataPath) || !existsSync(pairPaths(path).dataPath)),
  );
  if (free) return free;
  throw cannotAnnotate(capture, `${candidates.join(' and ')} would replace or claim what belongs to something else`);
}

/** Describes the capture as it is being read, with the user's overrides. */
export function datasetMetadata(capture: Capture, stated: Description): string {
  const { datatype, frequency } = capture;
  const { dataPath, channels = 1 } = stated;
  const size = sizeOf(dataPath) ?? 0;
  const indexBytes = channels * datatype.sampleBytes;
  const extents = wholeExtents(stated.extents ?? [{ offset: 0, bytes: size }], indexBytes);
  const dataset = basename(dataPath);
  if (datatype === CI24) throw cannotAnnotate(capture, 'SigMF has no 24-bit samples');
  if (extents.length > MAX_EXTENTS) throw cannotAnnotate(capture, `it is in more than ${MAX_EXTENTS} pieces`);
  if (!isPlainName(dataset) || /^[:*?"<>|]/.test(dataset)) throw cannotAnnotate(capture, 'SigMF cannot hold its name');
  if (!liesIn(dirname(dataPath), dataPath)) throw cannotAnnotate(capture, 'it is a link to another folder');

  let sample = 0;
  let end = 0;
  const gaps = new Map(stated.gaps?.map((gap) => [gap.sample, gap.missing]));
  let missing = 0;
  const captures = extents.map(({ offset, bytes }) => {
    missing += bytes > 0 ? (gaps.get(sample) ?? 0) : 0;
    const segment = {
      'core:sample_start': sample,
      'core:global_index': missing > 0 ? sample + missing : undefined,
      'core:frequency': frequency,
      'core:header_bytes': offset - end || undefined,
    };
    sample += bytes / indexBytes;
    end = offset + bytes;
    return segment;
  });
  const global = {
    ...newMetadata(datatype, { sampleRate: capture.sampleRate, frequency }).global,
    'core:recorder': undefined,
    'core:dataset': isSigmfPair(dataset) ? undefined : dataset,
    'core:num_channels': channels > 1 ? channels : undefined,
    'core:trailing_bytes': size - end || undefined,
    ...(datatype === CI32_HOLDING_24 && {
      'core:extensions': [{ name: 'sdrangel', version: '1.0.0', optional: true }],
      'sdrangel:rx_bits': 24,
    }),
  };
  return JSON.stringify({ global, captures, annotations: [] });
}
