import { randomUUID } from 'node:crypto';
import { accessSync, constants, fstatSync, realpathSync, rmSync, type Stats, statSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../../src/errors.js';
import { attempt, explained } from './file-errors.js';
import { lockFile, releaseAllLocks } from './lock.js';
import { writeStandardOutput } from './standard-output.js';

/** A file being written. Until `commit`, an older file of its name is untouched. */
export interface Output {
  /** Resolves once the bytes are taken, which is how a slow reader slows the writer. */
  write(bytes: Uint8Array): Promise<void>;
  commit(): Promise<void>;
  /** Throws away what was written. Does nothing after `commit`. */
  discard(): Promise<void>;
}

const unfinished = new Set<string>();

/** For a signal handler: removes the temporary files of all outputs that are not yet committed, and all locks. */
export function discardUnfinishedOutputs(): void {
  for (const path of unfinished) rmSync(path, { force: true });
  releaseAllLocks();
}

function statOf(path: string, standardStream: number): Stats | undefined {
  try {
    return path === '-' ? fstatSync(standardStream) : statSync(path);
  } catch {
    return undefined; // Opening it will say why.
  }
}

/** Whether `path` is a pipe or a device, to which bytes go as they come. */
export function isStream(path: string): boolean {
  const stats = statOf(path, 1);
  return path === '-' || (stats !== undefined && !stats.isFile() && !stats.isDirectory());
}

/** Whether `path` is one of `inputs` under any name, link or redirection. */
export function isAmong(path: string, inputs: readonly string[]): boolean {
  const target = statOf(path, 1);
  if (!target?.isFile()) return false;
  return inputs
    .map((input) => statOf(input, 0))
    .some((source) => source?.dev === target.dev && source.ino === target.ino);
}

/** Fails now if writing `path` is bound to fail, or would destroy an input. */
export function requireWritable(path: string, inputs: readonly string[]): void {
  if (path === '') throw new InputError('the output has no name; name a file, or - for standard output');
  if (isAmong(path, inputs)) throw new InputError(`${path} is both an input and the output; write to another file`);
  if (path === '-') return;
  if (statOf(path, 1)?.isDirectory() || /[\\/]$/.test(path))
    throw new InputError(`cannot write ${path}: it is a folder; name a file`);
  attempt('write', path, () => {
    statSync(join(dirname(path), '/'));
    // This also fails for a name that is too long.
    if (!statSync(path, { throwIfNoEntry: false })) accessSync(dirname(path), constants.W_OK);
  });
}

/** The file that a write to `path` replaces. */
export function targetOf(path: string): string {
  return statOf(path, 1)?.isFile() ? realpathSync(path) : path;
}

/** Fails now unless `path` can be written and no other command is writing it. Gives what releases it again. */
export function claimOutput(path: string, inputs: readonly string[]): () => void {
  requireWritable(path, inputs);
  return isStream(path) ? () => {} : lockFile(targetOf(path), path);
}

function standardOutput(): Output {
  if (process.stdout.isTTY) throw new InputError('this output is binary; redirect it, or name a file instead of -');
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => {
        writeStandardOutput(bytes, (error) =>
          error ? reject(explained(error, 'write', 'standard output')) : resolve(),
        );
      }),
    commit: async () => {},
    discard: async () => {},
  };
}

/** `-` is standard output. `inputs` are the command's own, which it must never replace. `inPlace` shows the bytes as they come. */
export async function openOutput(
  path: string,
  inputs: readonly string[] = [],
  inPlace: boolean = false,
): Promise<Output> {
  requireWritable(path, inputs);
  if (path === '-') return standardOutput();
  const fail = (error: unknown): never => {
    throw explained(error, 'write', path);
  };

  const older = statOf(path, 1);
  const target = targetOf(path);
  const temporary = inPlace || isStream(path) ? undefined : join(dirname(target), `.coopwave-${randomUUID()}.tmp`);
  const release = temporary ? lockFile(target, path) : undefined;
  if (temporary) unfinished.add(temporary);
  const file = await open(temporary ?? path, 'w', older?.mode).catch((error: unknown) => {
    release?.();
    return fail(error);
  });
  return {
    write: (bytes) => file.writeFile(bytes).catch(fail),
    async commit() {
      await file.close().catch(fail);
      if (!temporary) return;
      await rename(temporary, target).catch(fail);
      unfinished.delete(temporary);
      release?.();
    },
    async discard() {
      await file.close().catch(() => {});
      if (temporary && unfinished.delete(temporary)) await rm(temporary, { force: true });
      release?.();
    },
  };
}

/** Writes a whole file, or leaves things as they were. */
export async function writeOutput(
  path: string,
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  inputs: readonly string[] = [],
): Promise<void> {
  const output = await openOutput(path, inputs);
  try {
    for await (const piece of pieces) await output.write(piece);
    await output.commit();
  } finally {
    await output.discard();
  }
}
