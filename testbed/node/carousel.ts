import type { CopiedFile } from '../../hardware/files/file-source.js';
import { uplinkTransfer } from '../../src/schemes/uplink/frames.js';
import type { Range } from '../../src/transport/frame-set.js';
import type { Frame, Run } from '../../src/transport/run.js';
import { FRAME_BYTES, framesIn, type Transfer } from '../../src/transport/transfer.js';

/** A source's file. It goes round and round the frames that the destination is not known to have. */
export class Carousel {
  readonly transfer: Transfer;
  private missing: readonly Range[] = [];
  private cursor = 0;
  private passes = 0;

  constructor(
    private readonly file: CopiedFile,
    private readonly maxPasses: number,
  ) {
    this.transfer = uplinkTransfer(Buffer.from(file.sha256).readUInt32BE(0), file.length);
    this.forgetDeliveries();
  }

  /** For a destination that may have started afresh. One that has not will soon say what it has. */
  forgetDeliveries(): void {
    this.missing = [{ start: 0, end: framesIn(this.transfer) }];
  }

  get busy(): boolean {
    return this.missing.length > 0 && this.passes < this.maxPasses;
  }

  update(missing: readonly Range[]): void {
    const frames = framesIn(this.transfer);
    this.missing = missing
      .map(({ start, end }) => ({ start, end: Math.min(end, frames) }))
      .filter(({ start, end }) => start < end);
  }

  /** A block's worth. If few are missing they repeat, but that counts as one pass, since they all meet one fade. */
  take(room: number): Run<Uint8Array> {
    const frames: Frame<Uint8Array>[] = [];
    let wrapped = false;
    while (this.busy && frames.length < room) {
      const index = Math.max(this.cursor, (this.missing.find(({ end }) => end > this.cursor) ?? this.missing[0]).start);
      const beyond = index >= this.missing[this.missing.length - 1].end;
      if (!beyond) frames.push({ index, content: this.file.store.read(index * FRAME_BYTES, FRAME_BYTES) });
      this.cursor = beyond ? 0 : index + 1;
      wrapped ||= beyond;
    }
    this.passes += Number(wrapped);
    return { transfer: this.transfer, frames };
  }
}
