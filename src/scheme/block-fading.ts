import { fromDb } from '../dsp/decibels.js';
import type { Complex } from '../dsp/iq.js';
import { InputError, requireChoice, requireRange } from '../errors.js';
import { requireKeys } from '../keys.js';
import type { ChannelModel } from './protocol.js';

export interface BlockFadingSettings {
  /**
   * Mean gains, such as `{ 'source-relay': 6 }`. A gain holds both ways, unless the other direction has its own. Other
   * links have 0 dB, and `-Infinity` blocks a link.
   */
  readonly gainsDb?: Readonly<Record<string, number>>;
  readonly fading?: 'rayleigh' | 'none';
}

function isLink(ends: readonly string[], nodes: readonly string[]): boolean {
  return ends.length === 2 && ends[0] !== ends[1] && ends.every((name) => nodes.includes(name));
}

/** Each link has a fade of its own, which is the same both ways and holds for one round. */
export function blockFading(settings: BlockFadingSettings = {}): ChannelModel {
  const { gainsDb = {}, fading = 'rayleigh' } = settings;
  requireKeys('blockFading', settings, ['gainsDb', 'fading']);
  requireChoice('the fading', fading, ['rayleigh', 'none']);
  for (const [link, db] of Object.entries(gainsDb)) requireRange(`the gain of ${link}`, db, -Infinity, 200);
  const sizeOf = (from: string, to: string): number =>
    Math.sqrt(fromDb(gainsDb[`${from}-${to}`] ?? gainsDb[`${to}-${from}`] ?? 0));
  return function* ({ snr, random, nodes, rounds }) {
    const unknown = Object.keys(gainsDb).find((link) => !isLink(link.split('-'), nodes));
    if (unknown) throw new InputError(`${unknown} is no link; join two of ${nodes.join(', ')} with a hyphen`);
    for (let round = 0; round < rounds; round++) {
      const fades = nodes.map((_, i) =>
        nodes.slice(0, i).map(() => (fading === 'none' ? random.phasor() : random.complexGaussian())),
      );
      const coefficient = (from: string, to: string): Complex => {
        const [i, j] = [nodes.indexOf(from), nodes.indexOf(to)];
        const { re, im } = fades[Math.max(i, j)]?.[Math.min(i, j)] ?? { re: 0, im: 0 };
        const size = sizeOf(from, to);
        return { re: size * re, im: size * im };
      };
      yield { snr, coefficient, gain: (from, to) => coefficient(from, to).re ** 2 + coefficient(from, to).im ** 2 };
    }
  };
}
