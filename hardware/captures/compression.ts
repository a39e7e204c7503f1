// gzip, xz, zip and zlib. Each library is loaded only when its format is met.
import { InputError } from '../../src/errors.js';
import { type Content, type Seekable, seekable, spooled, streamContent } from '../files/content.js';
import { MAX_MEMBERS, type Member } from './tar.js';

const PIECE_BYTES = 1 << 18;

function damaged(name: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  return new InputError(
    `cannot unpack ${name} (${(error as Error).message}); if it is cut short or damaged, copy it again`,
  );
}

async function* explaining(name: string, pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  try {
    yield* pieces;
  } catch (error) {
    throw damaged(name, error);
  }
}

/** A gzip or zlib stream's content. */
export async function* inflated(content: Content): AsyncGenerator<Uint8Array, void> {
  const [{ pipeline }, { createUnzip }] = await Promise.all([import('node:stream'), import('node:zlib')]);
  // An error reaches the reader through the last stream.
  yield* explaining(
    content.name,
    pipeline(content.read(), createUnzip({ chunkSize: PIECE_BYTES }), () => {}),
  );
}

export function gunzipped(content: Content): Promise<Content> {
  return streamContent(content.name, () => inflated(content));
}

/** The library unpacks one stream at a time, so each is unpacked whole before the next. */
export async function unxzed(content: Content): Promise<Content> {
  const { XzReadableStream } = (await import('xz-decompress')).default;
  const { Readable } = await import('node:stream');
  const unpacked = new XzReadableStream(
    Readable.toWeb(Readable.from(content.read(), { objectMode: false })) as ReadableStream,
  );
  return spooled(content.name, explaining(content.name, unpacked as unknown as AsyncIterable<Uint8Array>));
}

/** The plain files in a zip archive. Each is checked against its stated size and CRC when it is opened. */
export async function zipMembers(content: Content): Promise<Member[]> {
  const archive = await seekable(content);
  const { name } = archive;
  const yauzl = await import('yauzl');
  const [{ Readable }, { crc32 }] = await Promise.all([import('node:stream'), import('node:zlib')]);
  const reader = new (class extends yauzl.RandomAccessReader {
    override _readStreamForRange(offset: number, end: number): InstanceType<typeof Readable> {
      const bytes = Math.min(end, archive.size) - offset;
      return Readable.from(archive.read([{ offset, bytes }]), { objectMode: false });
    }
  })();
  const members: Member[] = [];
  try {
    const zip = await yauzl.fromRandomAccessReaderPromise(reader, archive.size, { autoClose: false });
    if (zip.entryCount > MAX_MEMBERS) throw new InputError(`${name} has more than ${MAX_MEMBERS} members; unpack it`);
    for await (const entry of zip.eachEntry()) {
      async function* checked(): AsyncGenerator<Uint8Array, void> {
        let crc = 0;
        for await (const piece of await zip.openReadStreamPromise(entry)) {
          crc = crc32(piece, crc);
          yield piece;
        }
        if (crc !== entry.crc32) throw new Error('wrong CRC');
      }
      const open = (): Promise<Seekable> => spooled(name, explaining(name, checked()));
      if (!entry.fileName.endsWith('/'))
        members.push({ name: entry.fileName, bytes: entry.uncompressedSize, cut: false, open });
    }
  } catch (error) {
    throw damaged(name, error);
  }
  return members;
}
