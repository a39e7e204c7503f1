// What a radio receives during one step of the self-test, placed on a clock that both radios share.
import type { Radio } from '../../hardware/radio.js';
import { concatenate, type Iq, sampleCount } from '../../src/dsp/iq.js';
import type { Link } from '../../src/waveform/link.js';

export interface TestedRadio {
  readonly name: string;
  readonly radio: Radio;
  readonly link: Link;
  /** Where the signal lies, in Hz. */
  readonly carrierHz: number;
  readonly canSend: boolean;
  /** In seconds: this computer's clock, or the virtual air's. */
  now(): number;
}

export class Recording {
  /** Those that were delivered, and those that are known to be lost. */
  samples = 0;
  dropped = 0;
  overruns = 0;
  /** When its first sample reached the antenna. A chunk can only come late, so the earliest estimate is the best. */
  startTime = Number.POSITIVE_INFINITY;
  /** The largest difference between a time stamp and the count of delivered samples, if there are stamps. */
  stampErrorSamples: number | undefined;
  firstStamp: number | undefined;
  private readonly arrivals: { time: number; delivered: number }[] = [];
  private readonly chunks: Iq[] = [];

  /** It keeps the first `maxKept` samples. */
  constructor(
    private readonly tested: TestedRadio,
    private readonly maxKept: number,
  ) {}

  get seconds(): number {
    return this.samples / this.tested.link.sampleRate;
  }

  /** With zeros where samples were dropped. */
  get kept(): Iq {
    return concatenate(this.chunks);
  }

  /** Samples delivered in a second of the clock. It compares the least delayed chunks of the first and last quarters. */
  get deliveredRate(): number | undefined {
    const quarter = Math.ceil(this.arrivals.length / 4);
    const lag = ({ time, delivered }: Recording['arrivals'][number]): number =>
      time - delivered / this.tested.link.sampleRate;
    const [first, last] = [this.arrivals.slice(0, quarter), this.arrivals.slice(-quarter)].map((part) =>
      part.reduce((best, each) => (lag(each) < lag(best) ? each : best)),
    );
    return last.time > first.time ? (last.delivered - first.delivered) / (last.time - first.time) : undefined;
  }

  async receiveUntil(isDone: () => boolean): Promise<this> {
    const { radio, link, now } = this.tested;
    do {
      const { samples, dropped, overruns = 0, time } = await radio.receive();
      const arrived = now();
      if (time !== undefined) {
        this.firstStamp ??= time;
        const error = Math.round((time - this.firstStamp) * link.sampleRate) - (this.samples - this.dropped);
        this.stampErrorSamples = Math.max(this.stampErrorSamples ?? 0, Math.abs(error));
      }
      if (this.samples + dropped < this.maxKept) this.chunks.push(new Float32Array(2 * dropped), samples);
      this.samples += dropped + sampleCount(samples);
      this.dropped += dropped;
      this.overruns += overruns;
      this.startTime = Math.min(this.startTime, arrived - this.seconds);
      this.arrivals.push({ time: arrived, delivered: this.samples - this.dropped });
    } while (!isDone());
    return this;
  }
}
