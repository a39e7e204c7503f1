// The random numbers of a trial whose fades are not plain Rayleigh ones, or whose CSI is imperfect.

import { type FadeLaw, nakagamiLaw, powerOf, ricianLaw } from '../../src/channel/fade-laws.js';
import { DopplerFading, lineOfSightShare } from '../../src/channel/fading.js';
import type { Complex } from '../../src/dsp/iq.js';
import { Random } from '../../src/dsp/random.js';
import type { ImperfectCsi } from '../../src/scheme/imperfect-csi.js';
import { type ChannelChoices, correlationOf, hasEstimationError } from '../channel-fields.js';
import type { RunOptions } from '../fields.js';

/**
 * Gives a channel model the fades of `next`, each at a random phase unless it `keepsPhases`. All its other numbers follow from
 * the seed alone.
 */
export class Fades extends Random {
  /** Without those phases. */
  readonly drawn: Complex[] = [];

  constructor(
    seed: readonly number[],
    private readonly next: (place: number) => Complex,
    private readonly keepsPhases: boolean = false,
  ) {
    super(...seed);
  }

  override exponential(): number {
    return powerOf(this.complexGaussian());
  }

  override complexGaussian(): Complex {
    const [h, turn] = [this.next(this.drawn.length), this.phasor()];
    this.drawn.push(h);
    if (this.keepsPhases) return h;
    return { re: h.re * turn.re - h.im * turn.im, im: h.re * turn.im + h.im * turn.re };
  }
}

export function lawOf({ fading, ricianK = 0, nakagamiM = 1 }: ChannelChoices): FadeLaw {
  return fading === 'nakagami' ? nakagamiLaw(nakagamiM) : ricianLaw(lineOfSightShare(fading ?? 'rayleigh', ricianK));
}

/** Makes what draws one trial's fades, by their place in it. */
export type Sampler = (random: Random) => (place: number) => Complex;

/**
 * The fades of one run, by round. Each follows Clarke's model, so its correlation over n rounds is J0(2π · `doppler` · n).
 */
export function correlatedSamplers(
  { fading = 'rayleigh', ricianK = 0 }: ChannelChoices,
  doppler: number,
  seed: readonly number[],
): (round: number) => Sampler {
  const lineOfSight = lineOfSightShare(fading === 'nakagami' ? 'rayleigh' : fading, ricianK);
  const processes: DopplerFading[] = [];
  return (round) => () => (place) => {
    processes[place] ??= new DopplerFading(lineOfSight, doppler, new Random(...seed, 'doppler', place));
    return processes[place].gainAt(round);
  };
}

export function drawsFor(
  choices: ChannelChoices & RunOptions,
  law: FadeLaw,
  sampler: Sampler,
  seed: readonly number[],
): { random: Random & { readonly drawn: readonly Complex[] }; imperfect: ImperfectCsi } {
  const [fades, ageing, noise] = ['fades', 'ageing', 'estimates'].map((name) => new Random(...seed, name));
  const keepsPhases = choices['round-doppler'] !== undefined;
  const random = new Fades(seed, sampler(fades), keepsPhases);
  const [correlation, { csiError = 0, csiPilots = Number.POSITIVE_INFINITY }] = [correlationOf(choices), choices];
  const aged = (place: number): Complex => law.aged(random.drawn[place] ?? law.draw(ageing), correlation ?? 1, ageing);
  const imperfect: ImperfectCsi = {
    outdated: correlation === undefined ? undefined : new Fades(seed, aged, keepsPhases),
    estimation: hasEstimationError(choices)
      ? {
          unfaded: new Fades(seed, () => ({ re: 1, im: 0 })),
          share: csiError,
          pilots: csiPilots,
          noise,
          bystandersNoise: new Random(...seed, 'bystanders'),
        }
      : undefined,
  };
  return { random, imperfect };
}
