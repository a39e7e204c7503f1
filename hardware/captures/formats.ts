// Tells which format a capture has.

import { existsSync } from 'node:fs';
import { InputError } from '../../src/errors.js';
import { bytesAt, sizeOf } from '../files/input.js';
import { requireNotRadio } from '../radio-name.js';
import { requireUncompressed, SIGNATURE_BYTES } from './compression.js';
import type { Datatype } from './datatypes.js';
import type { Description } from './description.js';
import { extensionOf, isSigmfPair, withoutExtension } from './names.js';
import { describePortapack, PORTAPACK_EXTENSIONS, portapackData } from './portapack.js';
import { describeRaw } from './raw.js';
import { isWave } from './riff.js';
import { describeSdriq } from './sdriq.js';
import { siblings } from './sidecars.js';
import { describeSigmf, pairPaths, withSigmfBeside } from './sigmf.js';
import { describeArchive } from './sigmf-archive.js';
import { describeWav } from './wav.js';

function describeFile(path: string, size: number, head: Buffer): Description {
  const extension = extensionOf(path);
  if (isWave(head)) return describeWav(path, size);
  if (extension === '.wav') return { ...describeRaw(path), obstacle: `${path} does not begin as a WAV file does` };
  if (extension === '.sdriq') return describeSdriq(path, size);
  const [textPath] = PORTAPACK_EXTENSIONS.includes(extension) ? siblings(withoutExtension(path), ['.txt']) : [];
  return textPath ? describePortapack(path, textPath) : describeRaw(path);
}

/** What a capture says about itself. `forced` is the datatype that it will be read as, if not its own. */
export async function describeCapture(path: string, forced?: Datatype): Promise<Description> {
  requireNotRadio(path);
  const isCommonName = path !== '-' && !existsSync(path) && existsSync(pairPaths(path).metaPath);
  if (isSigmfPair(path) || isCommonName) return describeSigmf(path, forced);
  const size = sizeOf(path);
  // A look at a pipe's first bytes would use them up.
  if (size === undefined) return describeRaw(path);

  const head = bytesAt(path, { offset: 0, bytes: SIGNATURE_BYTES });
  requireUncompressed(path, head);
  switch (extensionOf(path)) {
    case '.sigmf':
      return describeArchive(path, size, forced);
    case '.sigmf-collection':
      throw new InputError(`${path} only lists recordings; name the .sigmf-meta of one of them`);
    case '.txt':
      return withSigmfBeside(describePortapack(portapackData(path), path), forced);
    default:
      return withSigmfBeside(describeFile(path, size, head), forced);
  }
}
