// Standard output is for a command's result alone.

let reservedWrite: typeof process.stdout.write | undefined;

export function writeStandardOutput(data: string | Uint8Array, done?: (error?: Error | null) => void): void {
  if (reservedWrite) reservedWrite(data, done);
  else process.stdout.write(data, done);
}

/** From now on, whatever other code prints goes to standard error. That includes worker threads. */
export function reserveStandardOutput(): void {
  reservedWrite ??= process.stdout.write.bind(process.stdout);
  process.stdout.write = (...args: unknown[]): boolean => {
    Reflect.apply(process.stderr.write, process.stderr, args);
    // A writer that is told to wait would do so for ever, since standard output never drains.
    return true;
  };
}
