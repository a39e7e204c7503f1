import type { Saved } from '../../hardware/files/file-sink.js';
import type { FrameBatch } from '../../src/mac/frame-batch.js';
import type { Transfer } from '../../src/mac/transfer.js';
import type { User } from '../../src/modem/hierarchy.js';
import { openOutlet } from '../arq/outlet.js';
import { ArqReceiver } from '../arq/receiver.js';

/** Joins the segments in a recording of a testbed's pipe or datagrams, just as the user's node did. */
export class StreamSink {
  private readonly arq: ArqReceiver;

  /** The stream goes by the name of its first segment. */
  constructor(
    private readonly first: Transfer,
    user: User,
    private readonly path: string,
    inputs: readonly string[],
  ) {
    this.arq = new ArqReceiver(user, openOutlet(path, inputs));
  }

  add(run: FrameBatch<Uint8Array>): Promise<void> {
    return this.arq.add(run);
  }

  get hasAll(): boolean {
    return this.arq.delivered !== undefined;
  }

  async save(): Promise<Saved> {
    const { complete, bytes, file } = await this.arq.close();
    const transfer: Transfer = { ...this.first, lengths: [bytes, bytes] };
    return {
      outcome: { transfer, complete, frames: this.arq.frames, holes: [] },
      path: complete ? this.path : file,
      others: [],
    };
  }
}
