import { createHash } from 'node:crypto';
import { chunksOf, type Fingerprint, transferOf, type UserData } from '../../blocks/byte-source.js';
import type { Transfer } from '../../src/downlink/transfer.js';
import { InputError } from '../../src/errors.js';
import { MAX_FILE_BYTES } from '../../src/mac/sdu.js';
import type { PerUser, User } from '../../src/modem/hierarchy.js';
import { inputName, readBytes, requireOneStandardInput, sizeOf } from './input.js';
import { ScratchFile } from './scratch-file.js';

/** Two files, ready to be sent. Iterating over `chunks` to the end, or leaving it early, frees them. */
interface FileSource {
  readonly transfer: Transfer;
  readonly chunks: Iterable<UserData>;
  /** In any order, from a user's file and the digest after it, with zeros beyond. */
  read(user: User, offset: number, length: number): Uint8Array;
  close(): void;
}

function requireShortEnough(path: string, length: number): void {
  if (length > MAX_FILE_BYTES) {
    throw new InputError(
      `${inputName(path)} is longer than the ${MAX_FILE_BYTES} bytes that a transfer holds; split it`,
    );
  }
}

/** A file's copy, with its digest after it. */
export interface CopiedFile extends Fingerprint {
  readonly store: ScratchFile;
}

export async function copyAside(path: string): Promise<CopiedFile> {
  requireShortEnough(path, sizeOf(path) ?? 0);
  const [store, hash] = [new ScratchFile(), createHash('sha256')];
  let length = 0;
  try {
    for await (const bytes of readBytes(path)) {
      requireShortEnough(path, length + bytes.length);
      hash.update(bytes);
      store.write(bytes, length);
      length += bytes.length;
    }
    const sha256 = hash.digest();
    store.write(sha256, length);
    return { length, sha256, store };
  } catch (error) {
    store.close();
    throw error;
  }
}

/**
 * The first header already names the files' lengths and an id made from their contents. So both are first copied
 * aside, which also lets one be a pipe, or change while it is being sent.
 */
export async function openFileSource(paths: PerUser<string>, pace?: PerUser<number>): Promise<FileSource> {
  requireOneStandardInput(paths);
  for (const path of paths) requireShortEnough(path, sizeOf(path) ?? 0);

  const first = await copyAside(paths[0]);
  const second = await copyAside(paths[1]).catch((error: unknown) => {
    first.store.close();
    throw error;
  });
  const copies = [first.store, second.store];
  const close = (): void => {
    for (const copy of copies) copy.close();
  };
  const transfer = transferOf([first, second]);
  const read: FileSource['read'] = (user, offset, length) => copies[user - 1].read(offset, length);

  function* chunks(): Generator<UserData, void> {
    try {
      yield* chunksOf(transfer, read, pace);
    } finally {
      close();
    }
  }
  return { transfer, chunks: chunks(), read, close };
}
