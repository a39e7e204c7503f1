// One way to read a file, a pipe or a decompressor's output, so that a format's reader need not know which it has.
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../src/errors.js';
import type { Bytes, Extent } from './extent.js';
import { bytesAt, inputName, readBytes, readExtents, sizeOf } from './input.js';
import { ScratchFile } from './scratch-file.js';

export interface Content extends Bytes {
  /** For messages. */
  readonly name: string;
  peek(offset: number, bytes: number): Buffer;
}

/** Content that can be read at any place, and any number of times. */
export interface Seekable extends Content {
  readonly size: number;
}

/** What a stream is sure to show before it is read, unless it is shorter. */
export const HEAD_BYTES = 4096;
const READ_AHEAD_BYTES = 1 << 16;
const PIECE_BYTES = 1 << 19;
/** The most that a stream may take on disk. */
const MAX_SPOOLED_BYTES = 32 * 2 ** 30;

/** Reads ahead, so that a walk over many small headers stays cheap. */
function readingAhead(size: number, readAt: (extent: Extent) => Buffer): Content['peek'] {
  let held: Buffer = Buffer.alloc(0);
  let heldFrom = 0;
  return (offset, bytes) => {
    const end = Math.min(size, offset + bytes);
    if (!(offset < end)) return Buffer.alloc(0);
    if (offset < heldFrom || end > heldFrom + held.length) {
      held = readAt({ offset, bytes: Math.min(size - offset, Math.max(bytes, READ_AHEAD_BYTES)) });
      heldFrom = offset;
    }
    return held.subarray(offset - heldFrom, end - heldFrom);
  };
}

/** Those of a stream's bytes that lie in `extents`. It reads the stream to its end. */
export async function* within(
  pieces: AsyncIterable<Uint8Array>,
  extents: readonly Extent[] = [{ offset: 0, bytes: Number.POSITIVE_INFINITY }],
): AsyncGenerator<Uint8Array, void> {
  let [at, next] = [0, 0];
  for await (const piece of pieces) {
    for (; next < extents.length && extents[next].offset < at + piece.length; next++) {
      const { offset, bytes } = extents[next];
      yield piece.subarray(Math.max(0, offset - at), offset + bytes - at);
      if (offset + bytes > at + piece.length) break;
    }
    at += piece.length;
  }
}

/** A file; or a pipe, of which nothing is read yet and nothing can be peeked at. */
export function contentAt(path: string): Content {
  const [name, size] = [inputName(path), sizeOf(path)];
  if (size === undefined)
    return { name, size, peek: () => Buffer.alloc(0), read: (extents) => within(readBytes(path), extents) };
  return {
    name,
    size,
    peek: readingAhead(size, (extent) => bytesAt(path, extent)),
    read: (extents) => (extents ? readExtents(path, extents) : readBytes(path)),
  };
}

/** Waits for a stream's first bytes, and keeps them for the first `read`. A later one opens the stream again. */
export async function streamContent(name: string, open: () => AsyncIterable<Uint8Array>): Promise<Content> {
  const rest = open()[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const { done, value } = await rest.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  let isBegun = false;
  async function* pieces(): AsyncGenerator<Uint8Array, void> {
    if (isBegun) return yield* open();
    isBegun = true;
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await rest.return?.();
    }
  }
  return {
    name,
    size: undefined,
    peek: (offset, bytes) => head.subarray(offset, offset + bytes),
    read: (extents) => within(pieces(), extents),
  };
}

/** A capture has no `close`, so its temporary file goes when nothing refers to it any more. */
const temporaryFiles = new FinalizationRegistry((file: ScratchFile) => file.close());

/** Copies a stream to a temporary file. */
export async function spooled(
  name: string,
  pieces: AsyncIterable<Uint8Array>,
  maxBytes: number = MAX_SPOOLED_BYTES,
  tooLong: string = `holds more than the ${maxBytes / 2 ** 30} GiB that a temporary file may; save it as a plain file first`,
): Promise<Seekable & { close(): void }> {
  const file = new ScratchFile();
  let size = 0;
  try {
    for await (const piece of pieces) {
      if (size + piece.length > maxBytes) throw new InputError(`${name} ${tooLong}`);
      file.write(piece, size);
      size += piece.length;
      // A source that never waits would otherwise keep Ctrl-C from being heard.
      await setImmediate();
    }
  } catch (error) {
    file.close();
    throw error;
  }
  const readAt = ({ offset, bytes }: Extent): Buffer => Buffer.from(file.read(offset, bytes).buffer);
  temporaryFiles.register(readAt, file);
  return {
    name,
    size,
    peek: readingAhead(size, readAt),
    async *read(extents = [{ offset: 0, bytes: size }]) {
      for (const { offset, bytes } of extents) {
        for (let at = offset; at < offset + bytes; at += PIECE_BYTES) {
          yield readAt({ offset: at, bytes: Math.min(PIECE_BYTES, offset + bytes - at) });
          await setImmediate();
        }
      }
    },
    close: () => file.close(),
  };
}

export async function seekable(content: Content): Promise<Seekable> {
  return content.size === undefined ? spooled(content.name, content.read()) : (content as Seekable);
}

/** A part of `whole`, as content of its own. */
export function partOf(whole: Seekable, name: string, { offset: start, bytes: size }: Extent): Seekable {
  return {
    name,
    size,
    peek: (offset, bytes) => whole.peek(start + offset, Math.min(bytes, size - offset)),
    read: (extents = [{ offset: 0, bytes: size }]) =>
      whole.read(extents.map(({ offset, bytes }) => ({ offset: start + offset, bytes }))),
  };
}
