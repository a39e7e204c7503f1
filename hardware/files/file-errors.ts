import { InputError } from '../../src/errors.js';

const REMEDIES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder; check the path',
  ENOTDIR: 'part of the path is not a folder; check the path',
  EISDIR: 'it is a folder; name a file',
  EEXIST: 'a file of that name is in the way; choose another name',
  EACCES: 'permission denied; check its permissions, or choose another place',
  EPERM: 'not permitted; check its permissions, or choose another place',
  EROFS: 'the file system is read-only; choose another place',
  ENOSPC: 'no space left on the disk; free some, or write elsewhere',
  EDQUOT: 'the disk quota is used up; free some space, or write elsewhere',
  EFBIG: 'the file is larger than this file system or shell allows; write elsewhere, or raise the limit',
  ENAMETOOLONG: 'the name is too long; choose a shorter one',
  ELOOP: 'its symbolic links form a loop; check the path',
  EMFILE: 'too many files are open; name fewer, or raise the limit',
  EPIPE: 'the reader closed the pipe before the end; check the next command',
};

/** A system error as one that names the file and the remedy. Any other error is returned as it is. */
export function explained(error: unknown, action: 'read' | 'write', name: string): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (!syscall || !code) return error;
  return new InputError(`cannot ${action} ${name}: ${REMEDIES[code] ?? message}`, { cause: error });
}

/** Runs a synchronous file operation, and explains its failure. */
export function attempt<T>(action: 'read' | 'write', name: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw explained(error, action, name);
  }
}
