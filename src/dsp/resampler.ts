import { FilterBank } from './filter-bank.js';
import type { Iq } from './iq.js';
import { windowedSinc } from './responses.js';
import { SampleBuffer } from './sample-buffer.js';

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
  private readonly buffer = new SampleBuffer();
  private produced = 0;

  constructor(
    private readonly bank: FilterBank,
    private readonly step: number,
    private readonly delay: number = 0,
  ) {}

  push(samples: Iq): Iq {
    this.buffer.append(samples);
    return this.produceBefore(this.buffer.end - this.bank.reach);
  }

  flush(): Iq {
    return this.produceBefore(this.buffer.end);
  }

  private produceBefore(time: number): Iq {
    const { buffer, step, delay, produced } = this;
    const count = Math.max(0, Math.ceil((time + delay) / step) - produced);
    const output = this.bank.apply(buffer.view(), { origin: -delay, step, first: produced, count }, buffer.start);
    this.produced += count;
    buffer.discardBefore(Math.floor(this.produced * step - delay) - this.bank.reach);
    return output;
  }
}
