// Importance sampling of block fades. Blocks are drawn from a mixture that favours deep fades, and each counts with the
// weight p / q: its true density over that of the mixture. So the rates are unbiased, whatever the mixture is.
import type { FadeDistribution, FadeLaw } from '../../src/channel/fade-laws.js';
import type { Complex } from '../../src/dsp/iq.js';
import type { Random } from '../../src/dsp/random.js';
import type { Sampler } from './fades.js';

/** With this chance a link's fade is a deep one, of this mean power. */
export interface Deep {
  readonly chance: number;
  readonly power: number;
}

/** `others` is for the places beyond `links`. */
export interface Component {
  readonly share: number;
  readonly links: readonly Deep[];
  readonly others: Deep;
}

/** Of the blocks, this share has its true fades. So no weight is above its inverse, and no kind of error goes unseen. */
export const PLAIN_SHARE = 0.1;
/** A quarter of the deep fades are less deep, which keeps the weights at the edge of the errors small. */
const TAIL = { share: 0.25, factor: 4 };
export const NEVER: Deep = { chance: 0, power: 1 };

/** A step from a mean `power` that is `factor` under Rayleigh fading, and smaller where this law's fades spread less. */
export function stepFrom(power: number, factor: number, law: FadeLaw): number {
  return factor ** Math.min(1, law.tilted(power).spread);
}

export class Proposal {
  /** By mean power. */
  private readonly deepFades = new Map<number, { usual: FadeDistribution; tail: FadeDistribution }>();

  constructor(
    private readonly law: FadeLaw,
    private readonly components: readonly Component[],
  ) {}

  readonly sampler: Sampler = (random) => {
    let left = random.uniform();
    const { links, others } =
      this.components.find(({ share }) => {
        left -= share;
        return left < 0;
      }) ?? this.components[0];
    return (place) => this.draw(links[place] ?? others, random);
  };

  weight(fades: readonly Complex[]): number {
    const densities = fades.map((h) => this.law.density(h));
    let mixture = 0;
    for (const { share, links, others } of this.components) {
      let ratio = share;
      for (let k = 0; k < fades.length; k++) {
        const { chance, power } = links[k] ?? others;
        if (chance === 0) continue;
        const { usual, tail } = this.deepAt(power);
        const deep = (1 - TAIL.share) * usual.density(fades[k]) + TAIL.share * tail.density(fades[k]);
        ratio *= 1 - chance + (deep > 0 ? (chance * deep) / densities[k] : 0);
      }
      mixture += ratio;
    }
    return 1 / mixture;
  }

  private draw({ chance, power }: Deep, random: Random): Complex {
    if (random.uniform() >= chance) return this.law.draw(random);
    const { usual, tail } = this.deepAt(power);
    return (random.uniform() < TAIL.share ? tail : usual).draw(random);
  }

  private deepAt(power: number): { usual: FadeDistribution; tail: FadeDistribution } {
    const { law, deepFades } = this;
    const deep = deepFades.get(power) ?? {
      usual: law.tilted(power),
      tail: law.tilted(stepFrom(power, TAIL.factor, law) * power),
    };
    deepFades.set(power, deep);
    return deep;
  }
}
