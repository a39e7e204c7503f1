import type { Header } from '../src/burst/header.js';
import { detailsOf } from '../src/schemes/hierarchical/details.js';
import { FRAME_SYMBOLS } from '../src/schemes/hierarchical/frame.js';
import { FrameSet } from '../src/schemes/hierarchical/frame-set.js';
import { framesIn, transferKey } from '../src/schemes/hierarchical/transfer.js';

/** Counts the frames of the transfers that a relay heard of, and those of them that it sent on. */
export class RelayTally {
  bursts = 0;
  expected = 0;
  forwarded = 0;
  private readonly sentFrames = new Map<string, FrameSet>();

  heard(header: Header): void {
    this.bursts++;
    const transfer = detailsOf(header)?.transfer;
    if (!transfer || this.sentFrames.has(transferKey(transfer))) return;
    this.sentFrames.set(transferKey(transfer), new FrameSet());
    this.expected += framesIn(transfer);
  }

  sent(header: Header): void {
    const transfer = detailsOf(header)?.transfer;
    const frames = transfer && this.sentFrames.get(transferKey(transfer));
    for (let k = 0; k < header.payloadSymbols / FRAME_SYMBOLS; k++) {
      if (frames?.add(header.sequence + k)) this.forwarded++;
    }
  }
}
