// NAME.sigmf: a tar or zip file of SigMF pairs. A member's name is only compared, and never opened.
import { basename, posix } from 'node:path';
import { InputError } from '../../src/errors.js';
import { type DatatypeChoice, type Layout, shown } from './description.js';
import { isSigmfPair, withoutExtension } from './names.js';
import { datasetName, isPlainName, pairPaths } from './sigmf.js';
import { MAX_METADATA_BYTES, type Metadata, parseMetadata } from './sigmf-metadata.js';
import { describeRecording } from './sigmf-recording.js';
import { type Member, type NewMember, packed } from './tar.js';

/** macOS adds a `._NAME` of attributes for every file. */
function isMetadata(name: string): boolean {
  return /\.sigmf-meta$/i.test(name) && !posix.basename(name).startsWith('._');
}

export function isSigmfMember({ name }: Member): boolean {
  return isSigmfPair(name);
}

export async function describeArchive(
  path: string,
  members: readonly Member[],
  choose: DatatypeChoice,
): Promise<Layout> {
  const [meta, ...others] = members.filter(({ name }) => isMetadata(name));
  const memberNamed = (wanted: string): Member | undefined =>
    members.findLast(({ name }) => posix.normalize(name) === posix.normalize(wanted));
  const place = { container: 'SigMF archive', isPacked: true };
  if (!meta || meta.cut) {
    const obstacle = `${path} holds no whole .sigmf-meta, so it is cut short, damaged or not a SigMF archive`;
    const data = members.find(({ name }) => /\.sigmf-data$/i.test(name));
    if (data) return { ...place, data: await data.open(), obstacle };
    throw new InputError(`${obstacle}; copy it again, or give it the extension of what it is`);
  }
  if (meta.bytes > MAX_METADATA_BYTES) {
    throw new InputError(`${path}: SigMF metadata must be at most ${MAX_METADATA_BYTES} bytes; unpack it, and trim it`);
  }
  const usualName = pairPaths(meta.name).dataPath;
  let metadata: Metadata;
  try {
    metadata = parseMetadata(`the metadata in ${path}`, (await meta.open()).peek(0, meta.bytes));
  } catch (error) {
    const data = memberNamed(usualName);
    if (!(error instanceof InputError) || !data) throw error;
    return { ...place, data: await data.open(), obstacle: error.message };
  }
  const dataset = datasetName(metadata);
  const data = (dataset && memberNamed(posix.join(posix.dirname(meta.name), dataset))) || memberNamed(usualName);
  if (!data) {
    throw new InputError(
      `${path} is metadata only: it holds no plain file ${shown(dataset ?? usualName)}; unpack it, and put the samples there`,
    );
  }

  const recording = describeRecording(metadata, await data.open(), choose);
  const warnings = [...(recording.warnings ?? [])];
  if (data.cut) warnings.push(`${path} is cut short; reading the samples that are there`);
  if (others.length > 0) {
    warnings.push(
      `${path} holds ${others.length + 1} recordings; reading ${shown(meta.name)} (unpack it for the others)`,
    );
  }
  return { ...place, ...recording, warnings };
}

/** The metadata goes first, so that a copy that is cut short can still be read. */
export function archiveOf(
  path: string,
  metadata: Buffer,
  data: Omit<NewMember, 'name'>,
): AsyncGenerator<Uint8Array, void> {
  const stem = withoutExtension(basename(path));
  const name = isPlainName(stem) && !stem.startsWith('._') ? stem : 'capture';
  return packed([
    { name: `${name}/${name}.sigmf-meta`, size: metadata.length, pieces: [metadata] },
    { name: `${name}/${name}.sigmf-data`, ...data },
  ]);
}
