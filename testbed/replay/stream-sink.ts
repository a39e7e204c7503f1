import type { Saved } from '../../hardware/files/file-sink.js';
import type { Sdu, SduFrames } from '../../src/mac/sdu.js';
import { openOutlet } from '../arq/outlet.js';
import { ArqReceiver } from '../arq/receiver.js';

/** Joins the segments in a recording of a testbed's pipe or datagrams, just as the user's node did. */
export class StreamSink {
  private readonly arq: ArqReceiver;

  /** The stream goes by the name of its first segment. */
  constructor(
    private readonly first: Sdu,
    private readonly path: string,
    inputs: readonly string[],
  ) {
    this.arq = new ArqReceiver(openOutlet(path, inputs));
  }

  add(frames: SduFrames): Promise<void> {
    return this.arq.add(frames);
  }

  get hasAll(): boolean {
    return this.arq.delivered !== undefined;
  }

  async save(): Promise<Saved> {
    const { complete, bytes, file } = await this.arq.close();
    const sdu: Sdu = { ...this.first, length: bytes };
    return {
      outcome: { sdu, complete, frames: this.arq.frames, holes: [] },
      path: complete ? this.path : file,
      others: [],
    };
  }
}
