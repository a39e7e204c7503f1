import { type OperatorFunction, pipe } from 'rxjs';
import { mixer } from '../blocks/mixer.js';
import { resampler } from '../blocks/resampler.js';
import { checkedLink, type Link } from '../src/burst/link.js';
import { SAMPLES_PER_SYMBOL } from '../src/burst/pulse.js';
import type { Iq } from '../src/dsp/iq.js';
import { SHORT_FILTER } from '../src/dsp/resampler.js';

/** A radio's or a capture's samples in; the signal, centred and at two samples a symbol, out. */
export function frontEnd(link: Partial<Link> = {}): OperatorFunction<Iq, Iq> {
  const { sampleRate, symbolRate, offsetHz } = checkedLink(link);
  return pipe(mixer(-offsetHz / sampleRate), resampler(sampleRate / (SAMPLES_PER_SYMBOL * symbolRate), SHORT_FILTER));
}
