// What was made from a large file, kept so that the file is not read again for each point of a run.

import { statSync } from 'node:fs';
import { InputError } from '../../src/errors.js';
import { attempt } from './file-errors.js';

/** The latest of each kind. */
const latest = new Map<string, { key: string; stamp: string; content: Promise<unknown> }>();

export interface CacheRequest {
  readonly kind: string;
  readonly path: string;
  /** Whatever else the content depends on. */
  readonly options?: unknown;
  /** With it, the content is kept even if the file changes, and a file with another hash is refused. */
  readonly hash?: string;
}

export async function cached<T extends { readonly hash: string }>(
  { kind, path, options, hash }: CacheRequest,
  read: () => Promise<T>,
): Promise<T> {
  const stats = attempt('read', path, () => statSync(path, { throwIfNoEntry: false }));
  const stamp = `${stats?.mtimeMs} ${stats?.size}`;
  const key = JSON.stringify([path, options]);
  const known = latest.get(kind)?.key === key ? latest.get(kind) : undefined;
  const earlier = (await known?.content.catch(() => undefined)) as T | undefined;
  if (earlier && (hash === undefined ? known?.stamp === stamp : earlier.hash === hash)) return earlier;

  const reading = read();
  latest.set(kind, { key, stamp, content: reading });
  const content = await reading;
  if (hash === undefined || content.hash === hash) return content;
  throw new InputError(`${path} is not the file that this run began with; put that back, or start the run again`);
}
