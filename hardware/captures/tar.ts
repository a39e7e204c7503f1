// Tar files, through tar-stream, which is loaded only when one is met.
import type { Header } from 'tar-stream';
import { InputError } from '../../src/errors.js';
import { partOf, type Seekable } from '../files/content.js';

const BLOCK_BYTES = 512;
export const MAX_MEMBERS = 10_000;
/** For one member, with its long name and extended attributes. */
const MAX_HEADER_BYTES = 1 << 16;
/** From here a size no longer fits the header's eleven octal digits. */
const PAX_SIZE_FROM = 8 ** 11;

/** A plain file in a tar or zip archive. */
export interface Member {
  readonly name: string;
  readonly bytes: number;
  /** Whether the file ends before this member does. */
  readonly cut: boolean;
  open(): Promise<Seekable>;
}

/** tar-stream cannot seek. So each header gets a parser of its own, and the gigabytes between are never read. */
async function firstHeader(bytes: Buffer): Promise<(Header & { contentAt: number }) | undefined> {
  const parser = (await import('tar-stream')).extract();
  return new Promise((resolve) => {
    parser.on('entry', (header, content) => {
      content.on('error', () => {});
      resolve({ ...header, contentAt: content.offset + BLOCK_BYTES });
      parser.destroy();
    });
    parser.on('error', () => resolve(undefined));
    parser.on('close', () => resolve(undefined));
    parser.end(bytes);
  });
}

/** The plain files, up to any damage. Links and sparse files have no bytes of their own to read in place. */
export async function tarMembers(archive: Seekable): Promise<Member[]> {
  const { name: path, size } = archive;
  const members: Member[] = [];
  for (let at = 0, count = 0; at < size; count++) {
    const header = await firstHeader(archive.peek(at, MAX_HEADER_BYTES));
    if (!header) break;
    if (count === MAX_MEMBERS) throw new InputError(`${path} has more than ${MAX_MEMBERS} members; unpack it`);
    const offset = at + header.contentAt;
    const bytes = header.type === 'directory' ? 0 : header.size;
    const isSparse = Object.keys(header.pax ?? {}).some((key) => key.startsWith('GNU.sparse'));
    if ((header.type === 'file' || header.type === 'contiguous-file') && !isSparse) {
      const part = partOf(archive, path, { offset, bytes: Math.min(bytes, size - offset) });
      members.push({ name: header.name, bytes: part.size, cut: part.size < bytes, open: async () => part });
    }
    at = offset + Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
  }
  return members;
}

export interface NewMember {
  readonly name: string;
  readonly size: number;
  readonly pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

/** A tar file's bytes, made no faster than they are taken. */
export async function* packed(members: readonly NewMember[]): AsyncGenerator<Uint8Array, void> {
  const { pipeline } = await import('node:stream/promises');
  const { Readable } = await import('node:stream');
  const archive = (await import('tar-stream')).pack();
  const fill = async (): Promise<void> => {
    for (const { name, size, pieces } of members) {
      const entry = archive.entry({ name, size, pax: size < PAX_SIZE_FROM ? undefined : { size: String(size) } });
      await pipeline(Readable.from(pieces), entry as unknown as NodeJS.WritableStream);
    }
    archive.finalize();
  };
  fill().catch((error) => archive.destroy(error));
  yield* archive as AsyncIterable<Uint8Array>;
}
