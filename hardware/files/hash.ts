import { createHash } from 'node:crypto';
import { readBytes, sizeOf } from './input.js';

/** The first 12 hexadecimal digits of the SHA-256, as in a module's reference. */
export async function shortHash(pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string> {
  const hash = createHash('sha256');
  for await (const piece of pieces) hash.update(piece);
  return hash.digest('hex').slice(0, 12);
}

/** Of these files' contents, one after another. A pipe or a device is left out, since reading it would use it up. */
export function hashOfFiles(paths: Iterable<string>): Promise<string> {
  async function* contents(): AsyncGenerator<Uint8Array, void> {
    for (const path of paths) if (sizeOf(path) !== undefined) yield* readBytes(path);
  }
  return shortHash(contents());
}
