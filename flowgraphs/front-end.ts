import { type OperatorFunction, pipe } from 'rxjs';
import { corrector } from '../blocks/corrector.js';
import { mixer } from '../blocks/mixer.js';
import { resampler } from '../blocks/resampler.js';
import { checkedLink, type Link } from '../src/burst/link.js';
import { SAMPLES_PER_SYMBOL } from '../src/burst/pulse.js';
import type { Iq } from '../src/dsp/iq.js';
import { SHORT_FILTER } from '../src/dsp/resampler.js';

/** A radio's or a capture's samples in; the signal, rid of DC and its image, centred and at two samples a symbol, out. */
export function frontEnd(link: Partial<Link> = {}): OperatorFunction<Iq, Iq> {
  const { sampleRate, symbolRate, offsetHz } = checkedLink(link);
  const samplesPerSymbol = sampleRate / symbolRate;
  return pipe(
    corrector(samplesPerSymbol),
    mixer(-offsetHz / sampleRate),
    resampler(samplesPerSymbol / SAMPLES_PER_SYMBOL, SHORT_FILTER),
  );
}
