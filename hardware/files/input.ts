import { createReadStream, statSync } from 'node:fs';
import { InputError } from '../../src/errors.js';
import { attempt, explained } from './file-errors.js';

/** From `offset`, `bytes` long. */
export interface Extent {
  readonly offset: number;
  readonly bytes: number;
}

const READ_BYTES = 1 << 19;

export function inputName(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/** The size of a file, or undefined for a pipe or a device. Fails if there is nothing to read at `path`. */
export function sizeOf(path: string): number | undefined {
  if (path === '-') {
    if (process.stdin.isTTY)
      throw new InputError('standard input is a terminal; pipe something in, or name a file instead of -');
    return undefined;
  }
  const stats = attempt('read', path, () => statSync(path));
  if (stats.isDirectory()) throw new InputError(`cannot read ${path}: it is a folder; name a file`);
  return stats.isFile() ? stats.size : undefined;
}

/** A file's bytes, or those of one extent, read no faster than they are taken. `-` is standard input. */
export async function* readBytes(path: string, extent?: Extent): AsyncGenerator<Uint8Array, void> {
  if (extent?.bytes === 0) return;
  const range = extent && { start: extent.offset, end: extent.offset + extent.bytes - 1 };
  try {
    yield* path === '-' ? process.stdin : createReadStream(path, { highWaterMark: READ_BYTES, ...range });
  } catch (error) {
    throw explained(error, 'read', inputName(path));
  }
}
