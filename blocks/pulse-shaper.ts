import { map, type OperatorFunction } from 'rxjs';
import { checkedLink, type Link } from '../src/burst/link.js';
import { shapePulses } from '../src/burst/pulse.js';
import type { Iq } from '../src/dsp/iq.js';
import { mixed } from '../src/dsp/mixing.js';
import type { Burst } from './burst-builder.js';

/**
 * Gives each symbol a root-raised-cosine pulse and moves the burst to the link's offset. A burst becomes one chunk at
 * -12 dBFS that starts and ends in exact zeros, so nothing is held back when the next burst is slow to come.
 */
export function pulseShaper(link: Partial<Link> = {}): OperatorFunction<Burst, Iq> {
  const { sampleRate, symbolRate, offsetHz } = checkedLink(link);
  return map(({ symbols }) => {
    const samples = shapePulses(symbols, sampleRate / symbolRate);
    return offsetHz === 0 ? samples : mixed(samples, offsetHz / sampleRate);
  });
}
