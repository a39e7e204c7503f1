// Finding and reading the files that lie beside a capture.
import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { InputError } from '../../src/errors.js';
import { attempt } from '../files/file-errors.js';
import { bytesAt, sizeOf } from '../files/input.js';

/** False for a pipe too, which would hang whoever opened it. */
export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The files named `stem` and one of these extensions, in small or capital letters. */
export function siblings(stem: string, extensions: readonly string[]): string[] {
  return extensions.flatMap((extension) => [stem + extension, stem + extension.toUpperCase()].find(isFile) ?? []);
}

function realPath(path: string): string {
  return attempt('read', path, () => realpathSync.native(path));
}

/** Whether `path`, with all links followed, lies in or below `folder`. */
export function liesIn(folder: string, path: string): boolean {
  const way = relative(realPath(folder), realPath(path));
  return !isAbsolute(way) && way.split(sep)[0] !== '..';
}

/** A downloaded folder must not be able to make a command read the user's other files. */
export function requireBeside(sidecar: string, dataPath: string): void {
  // Where both files are links into one other folder, that is the sidecar's own.
  if (liesIn(dirname(sidecar), dataPath) || liesIn(dirname(realPath(sidecar)), dataPath)) return;
  throw new InputError(
    `${sidecar}: ${dataPath} is a link that leads outside its folder; if you trust it, name ${dataPath} itself`,
  );
}

export function readSidecar(path: string, what: string, maxBytes: number): Buffer {
  const bytes = sizeOf(path) ?? Number.POSITIVE_INFINITY;
  if (bytes > maxBytes) throw new InputError(`${path}: ${what} must be a file of at most ${maxBytes} bytes`);
  return bytesAt(path, { offset: 0, bytes });
}
