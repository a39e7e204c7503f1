import { setImmediate } from 'node:timers/promises';
import { ScratchFile } from '../files/scratch-file.js';

const PIECE_BYTES = 1 << 19;

/** For containers that state their length first: sets `source` aside on disk, then lets `wrap` have it and its size. */
export async function* measured(
  source: AsyncIterable<Uint8Array>,
  wrap: (size: number, pieces: Iterable<Uint8Array>) => AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array, void> {
  const spool = new ScratchFile();
  let size = 0;
  function* pieces(): Generator<Uint8Array, void> {
    for (let at = 0; at < size; at += PIECE_BYTES) yield spool.read(at, Math.min(PIECE_BYTES, size - at));
  }
  try {
    for await (const bytes of source) {
      spool.write(bytes, size);
      size += bytes.length;
      // A source that never waits would otherwise keep Ctrl-C from being heard.
      await setImmediate();
    }
    yield* wrap(size, pieces());
  } finally {
    spool.close();
  }
}
