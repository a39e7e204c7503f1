import { fromDb } from '../dsp/decibels.js';
import type { Complex } from '../dsp/iq.js';
import { InputError, requireChoice, requireRange } from '../errors.js';
import { requireKeys } from '../keys.js';
import type { ChannelModel } from './protocol.js';

export interface BlockFadingSettings {
  /** Mean gains, such as `{ 'source-relay': 6 }`. Other links have 0 dB, and `-Infinity` blocks a link. */
  readonly gainsDb?: Readonly<Record<string, number>>;
  readonly fading?: 'rayleigh' | 'none';
}

/** Each link has a fade of its own, which is the same both ways and holds for one round. */
export function blockFading(settings: BlockFadingSettings = {}): ChannelModel {
  const { gainsDb = {}, fading = 'rayleigh' } = settings;
  requireKeys('blockFading', settings, ['gainsDb', 'fading']);
  requireChoice('the fading', fading, ['rayleigh', 'none']);
  for (const [link, db] of Object.entries(gainsDb)) requireRange(`the gain of ${link}`, db, -Infinity, 200);
  return function* ({ snr, random, nodes, rounds }) {
    const unknown = Object.keys(gainsDb).find((link) => link.split('-').filter((n) => nodes.includes(n)).length !== 2);
    if (unknown) throw new InputError(`${unknown} is no link; join two of ${nodes.join(', ')} with a hyphen`);
    for (let round = 0; round < rounds; round++) {
      const fades = nodes.map((a, i) =>
        nodes.slice(0, i).map((b): Complex => {
          const size = Math.sqrt(fromDb(gainsDb[`${a}-${b}`] ?? gainsDb[`${b}-${a}`] ?? 0));
          const { re, im } = fading === 'none' ? random.phasor() : random.complexGaussian();
          return { re: size * re, im: size * im };
        }),
      );
      const coefficient = (from: string, to: string): Complex => {
        const [i, j] = [nodes.indexOf(from), nodes.indexOf(to)];
        return fades[Math.max(i, j)]?.[Math.min(i, j)] ?? { re: 0, im: 0 };
      };
      yield { snr, coefficient, gain: (from, to) => coefficient(from, to).re ** 2 + coefficient(from, to).im ** 2 };
    }
  };
}
