import { FilterBank } from './filter-bank.js';
import { concatenate, type Iq, sampleCount, span } from './iq.js';
import { windowedSinc } from './responses.js';

/** A low-pass filter at half the slower of the two rates. `halfWidth` counts samples of that rate. */
export interface ResamplingFilter {
  readonly halfWidth: number;
  readonly kaiserBeta: number;
}

/** Flat to 0.38 of the slower rate, 60 dB down from 0.62. */
export const SHORT_FILTER: ResamplingFilter = { halfWidth: 8, kaiserBeta: 6 };
/** Flat to 0.45 of the slower rate, 70 dB down from 0.55. */
export const SHARP_FILTER: ResamplingFilter = { halfWidth: 24, kaiserBeta: 7.4 };

function designBank(step: number, { halfWidth, kaiserBeta }: ResamplingFilter): FilterBank {
  const stretch = Math.max(1, step);
  const phaseBits = Math.max(0, Math.ceil(Math.log2(512 / stretch)));
  return new FilterBank(
    (t) => windowedSinc(t / stretch, halfWidth, kaiserBeta) / stretch,
    halfWidth * stretch,
    phaseBits,
  );
}

const MAX_REMEMBERED = 8;
const remembered = new Map<string, FilterBank>();

/** A bank takes milliseconds to design, and a simulation asks for the same few with every burst. */
export function resamplingBank(step: number, filter: ResamplingFilter): FilterBank {
  const key = `${step} ${filter.halfWidth} ${filter.kaiserBeta}`;
  const bank = remembered.get(key) ?? designBank(step, filter);
  if (!remembered.has(key) && remembered.size === MAX_REMEMBERED) remembered.clear();
  remembered.set(key, bank);
  return bank;
}

/** Changes a stream's rate: output n is the input at time `n * step - delay`, in input samples. */
export class Resampler {
  /** The last samples that are still needed, which end at `received`. */
  private history: Iq = new Float32Array(0);
  private received = 0;
  private produced = 0;

  constructor(
    private readonly bank: FilterBank,
    private readonly step: number,
    private readonly delay: number = 0,
  ) {}

  push(samples: Iq): Iq {
    const end = this.received + sampleCount(samples);
    const output = this.produceBefore(end - this.bank.reach, samples);
    const needed = Math.max(0, end - (Math.floor(this.produced * this.step - this.delay) - this.bank.reach));
    const last = (all: Iq, count: number): Iq => span(all, Math.max(0, sampleCount(all) - Math.max(0, count)));
    this.history = concatenate([last(this.history, needed - sampleCount(samples)), last(samples, needed)]);
    this.received = end;
    return output;
  }

  flush(): Iq {
    return this.produceBefore(this.received, new Float32Array(0));
  }

  private produceBefore(time: number, samples: Iq): Iq {
    const { step, delay, produced } = this;
    const count = Math.max(0, Math.ceil((time + delay) / step) - produced);
    this.produced += count;
    return this.bank.apply(samples, { origin: -delay, step, first: produced, count }, this.received, this.history);
  }
}
