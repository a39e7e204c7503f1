import { Subject } from 'rxjs';
import type { ReceivedBurst } from '../../blocks/burst-synchroniser.js';
import { burstReceiver } from '../../flowgraphs/receiver.js';
import type { Radio } from '../../hardware/radio.js';
import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import type { NodeContext } from './context.js';
import { LossWatch } from './on-air.js';

/** A radio and a receiver, for a node that must decide between two chunks whether to go on listening. */
export class Ear {
  /** How far it has listened: by the samples' stamps, or else by their count, which stands still while it sends. */
  time: number;
  readonly losses: LossWatch;
  private samples = new Subject<Iq>();
  private readonly found: ReceivedBurst[] = [];
  private failure: unknown;

  constructor(
    private readonly radio: Radio,
    private readonly context: NodeContext,
  ) {
    this.time = radio.now();
    this.losses = new LossWatch(context);
    this.restart();
  }

  /** The bursts that the next samples complete. */
  async listen(): Promise<ReceivedBurst[]> {
    const before = this.radio.now();
    const received = await this.radio.receive();
    const { samples, dropped, time } = received;
    const { sampleRate } = this.context.testbed.link;
    this.losses.note(received);
    if (samples.length === 0) {
      this.time += this.radio.now() - before;
      this.restart();
    } else {
      this.time = (time ?? this.time + dropped / sampleRate) + sampleCount(samples) / sampleRate;
      this.samples.next(samples);
    }
    for (const burst of this.found) if (!burst.mixture) this.context.probe?.noteBurst(burst);
    if (this.failure) throw this.failure;
    return this.found.splice(0);
  }

  /** Ending the stream makes the receiver give up what it holds. */
  private restart(): void {
    this.samples.complete();
    this.samples = new Subject();
    this.samples.pipe(burstReceiver(this.context.testbed.link)).subscribe({
      next: (burst) => this.found.push(burst),
      error: (error: unknown) => {
        this.failure = error;
      },
    });
  }
}
