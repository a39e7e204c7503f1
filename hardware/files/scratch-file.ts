import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ByteStore } from '../../blocks/reassembly.js';
import { attempt } from './file-errors.js';

/** A temporary file that has no name, so that it vanishes with the process however that ends. */
export class ScratchFile implements ByteStore {
  private readonly label = `a temporary file in ${tmpdir()} (set TMPDIR to move it)`;
  private descriptor: number | undefined;

  write(bytes: Uint8Array, offset: number): void {
    attempt('write', this.label, () => {
      this.descriptor ??= create();
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, offset + done);
      }
    });
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    const { descriptor } = this;
    if (descriptor !== undefined) attempt('read', this.label, () => readSync(descriptor, bytes, 0, length, offset));
    return bytes;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

function create(): number {
  const path = join(tmpdir(), `coopwave-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return descriptor;
}
