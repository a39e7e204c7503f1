// Keeps two commands from writing one file. The lock is a hidden file beside it, which names its owner.
import { createHash } from 'node:crypto';
import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../src/errors.js';
import { explained } from './file-errors.js';

/** Another computer's processes cannot be looked up, so an owner also renews its lock's time. */
const RENEW_MS = 10_000;
const STALE_MS = 120_000;

/** By the lock's path. A process may take one lock several times. */
const held = new Map<string, { count: number; timer: NodeJS.Timeout }>();

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Nothing, if the lock has gone or its owner has. */
function livingOwnerOf(lock: string): string | undefined {
  try {
    const [pid, host] = readFileSync(lock, 'utf8').split(' ');
    const lives =
      host === hostname()
        ? Number(pid) !== process.pid && isRunning(Number(pid))
        : Date.now() - statSync(lock).mtimeMs < (host ? STALE_MS : RENEW_MS);
    return lives ? `process ${pid} on ${host}` : undefined;
  } catch {
    return undefined;
  }
}

function create(lock: string, name: string): void {
  for (let tries = 0; ; tries++) {
    try {
      writeFileSync(lock, `${process.pid} ${hostname()}`, { flag: 'wx' });
      return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST' || tries > 2) throw explained(error, 'write', name);
    }
    const owner = livingOwnerOf(lock);
    if (owner)
      throw new InputError(
        `${name} is being written by another command (${owner}); wait for that, or write to another file. If none is running, delete ${lock}`,
      );
    rmSync(lock, { force: true });
  }
}

function remove(lock: string): void {
  clearInterval(held.get(lock)?.timer);
  held.delete(lock);
  rmSync(lock, { force: true });
  if (held.size === 0) process.off('exit', releaseAllLocks);
}

export function releaseAllLocks(): void {
  for (const lock of held.keys()) remove(lock);
}

function renew(lock: string): void {
  try {
    utimesSync(lock, new Date(), new Date());
  } catch {
    // Its folder has gone, which the next write will report.
  }
}

/** `path` has no symbolic link at its end, and `name` is for messages. Gives what releases the lock. */
export function lockFile(path: string, name: string): () => void {
  const id = createHash('sha256').update(basename(path)).digest('hex').slice(0, 12);
  const lock = resolve(join(dirname(path), `.coopwave-${id}.lock`));
  if (!held.has(lock)) create(lock, name);
  if (held.size === 0) process.on('exit', releaseAllLocks);
  const entry = held.get(lock) ?? { count: 0, timer: setInterval(renew, RENEW_MS, lock).unref() };
  held.set(lock, entry);
  entry.count++;
  let released = false;
  return () => {
    if (!released && --entry.count === 0) remove(lock);
    released = true;
  };
}
