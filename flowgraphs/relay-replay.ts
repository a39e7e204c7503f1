import { pipe, tap } from 'rxjs';
import { burstBuilder } from '../blocks/burst-builder.js';
import { pulseShaper } from '../blocks/pulse-shaper.js';
import { through } from '../blocks/through.js';
import type { Packet } from '../src/burst/builder.js';
import { type Iq, sampleCount } from '../src/dsp/iq.js';
import { detailsOf } from '../src/schemes/hierarchical/details.js';
import { FRAME_SYMBOLS } from '../src/schemes/hierarchical/frame.js';
import { FrameSet } from '../src/schemes/hierarchical/frame-set.js';
import { framesIn, transferKey } from '../src/schemes/hierarchical/transfer.js';
import type { Listener } from './listener.js';
import { type ForwardingSettings, forwarder } from './relay.js';

/** A relay that listens to a capture, and counts what it sends on. */
export class RelayReplay {
  /** What it sends. */
  readonly samples: AsyncIterable<Iq>;
  private readonly sent = new Map<string, FrameSet>();

  constructor(
    private readonly listener: Listener,
    settings: ForwardingSettings,
  ) {
    const count = tap((packet: Packet) => this.count(packet));
    this.samples = through(
      listener.bursts(),
      pipe(forwarder(settings), count, burstBuilder(), pulseShaper(listener.link)),
    );
  }

  /** The frames of all the transfers that it has heard of, and those of them that it has sent. */
  get frames(): { expected: number; forwarded: number } {
    const transfers = this.listener.heard.flatMap(({ header }) => detailsOf(header)?.transfer ?? []);
    const lengths = new Map(transfers.map((transfer) => [transferKey(transfer), framesIn(transfer)]));
    return {
      expected: [...lengths.values()].reduce((sum, frames) => sum + frames, 0),
      forwarded: [...this.sent.values()].reduce((sum, { size }) => sum + size, 0),
    };
  }

  private count({ header, payload }: Packet): void {
    const details = detailsOf({ ...header, payloadSymbols: sampleCount(payload) });
    if (!details) return;
    const frames = this.sent.get(transferKey(details.transfer)) ?? new FrameSet();
    this.sent.set(transferKey(details.transfer), frames);
    for (let k = 0; k < sampleCount(payload) / FRAME_SYMBOLS; k++) frames.add(details.firstFrame + k);
  }
}
