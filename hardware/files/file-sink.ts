import { rm } from 'node:fs/promises';
import { type FileOutcome, Reassembly } from '../../blocks/reassembly.js';
import type { SduFrames } from '../../src/mac/sdu.js';
import { sduKey } from '../../src/mac/sdu.js';
import { isAmong, isStream, requireWritable, writeOutput } from './output.js';
import { ScratchFile } from './scratch-file.js';

/** Each takes an open file. */
export const MAX_TRANSFERS = 200;

export interface Saved {
  /** The transfer that was chosen, if any was heard. */
  readonly outcome: FileOutcome | undefined;
  /** Where it went: the file that was asked for if it is whole, else its `.partial`, or nowhere for a pipe. */
  readonly path: string | undefined;
  /** The transfers that were heard and not chosen. */
  readonly others: readonly FileOutcome[];
}

/** Gathers one user's frames on disk, each transfer apart, and saves the one that arrived best. */
export class FileSink {
  private readonly files = new Map<string, Reassembly<ScratchFile>>();
  /** Whether more transfers were heard than can be followed. */
  overflowed = false;

  constructor(
    private readonly path: string,
    private readonly inputs: readonly string[],
  ) {
    requireWritable(path, inputs);
    if (!isStream(path)) requireWritable(`${path}.partial`, inputs);
  }

  add({ sdu, frames }: SduFrames): void {
    const key = sduKey(sdu);
    if (!this.files.has(key) && this.files.size < MAX_TRANSFERS) {
      this.files.set(key, new Reassembly(sdu, new ScratchFile()));
    }
    this.overflowed ||= !this.files.has(key);
    this.files.get(key)?.add(frames);
  }

  /** Whether every frame of some transfer has arrived. */
  get hasAll(): boolean {
    return [...this.files.values()].some((file) => file.hasEveryFrame);
  }

  /** Saves the first complete transfer, or else the one with the most frames. */
  async save(): Promise<Saved> {
    const merit = ({ complete, frames }: FileOutcome): number =>
      complete ? Number.MAX_SAFE_INTEGER : frames.delivered;
    const [best, ...rest] = [...this.files.values()]
      .map((file) => ({ file, outcome: file.outcome() }))
      .sort((a, b) => merit(b.outcome) - merit(a.outcome));
    const others = rest.map(({ outcome }) => outcome);
    if (!best || (!best.outcome.complete && isStream(this.path)))
      return { outcome: best?.outcome, path: undefined, others };

    const partial = `${this.path}.partial`;
    const path = best.outcome.complete ? this.path : partial;
    await writeOutput(path, best.file.contents(), this.inputs);
    if (path !== partial && !isStream(path) && !isAmong(partial, this.inputs)) await rm(partial, { force: true });
    return { outcome: best.outcome, path, others };
  }

  close(): void {
    for (const { store } of this.files.values()) store.close();
  }
}
