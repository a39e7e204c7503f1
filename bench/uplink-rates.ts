// Error rates of the uplink schemes from an independent model, good to about 5%; and a quick way to ours.

import { symbolMedium } from '../experiments/engine/media.js';
import { schemeSettings } from '../experiments/experiment.js';
import { fromDb } from '../src/dsp/decibels.js';
import type { Complex } from '../src/dsp/iq.js';
import { Random } from '../src/dsp/random.js';
import type { Settings } from '../src/fields.js';
import { trialOf } from '../src/scheme/simulator.js';
import { SCHEMES } from '../src/schemes/table.js';

interface UplinkRate {
  readonly settings: Settings & { readonly scheme: string };
  readonly snrDb: number;
  /** Each user's symbol error rate; or, if there is one, the users' mean bit error rate. */
  readonly rates: readonly number[];
}

const sncc = (order: number, c1: number, lambdas: number[], snrDb: number, ...rates: number[]): UplinkRate => ({
  settings: { scheme: 'sncc', order, c1, lambdas, detector: 'selection' },
  snrDb,
  rates,
});
const braid = (users: number, memory: number, rate: number): UplinkRate => ({
  settings: { scheme: 'braid', users, memory },
  snrDb: 15,
  rates: [rate],
});
const dlbc = (rate: string, snrDb: number, ber: number): UplinkRate => ({
  settings: { scheme: 'dlbc', rate },
  snrDb,
  rates: [ber],
});

export const UPLINK_RATES: readonly UplinkRate[] = [
  sncc(4, 0.93, [1, 0.1, 0.05], 10, 0.0116, 0.00848, 0.00909),
  sncc(4, 0.93, [1, 0.1, 0.05], 15, 0.00108, 0.00119, 0.00296),
  sncc(16, 0.95, [0.5, 0.1, 0.05], 22.5, 0.00639, 0.00464, 0.00593),
  sncc(4, 0.94, [1, 1, 1], 15, 0.0164, 0.0351, 0.0457),
  braid(2, 1, 0.00174),
  braid(2, 2, 0.00189),
  braid(2, 3, 0.00195),
  braid(3, 1, 0.00134),
  braid(3, 2, 0.000991),
  braid(3, 3, 0.00102),
  dlbc('2/3', 10, 0.00638),
  dlbc('2/3', 14, 0.00119),
  dlbc('2/5', 11, 0.00115),
  dlbc('3/6', 10, 0.00171),
  dlbc('4/7', 10, 0.00221),
];

/** Steps of a low-discrepancy sequence, one for each user. */
const STEPS = [2, 3, 5, 7, 11, 13, 17, 19].map(Math.sqrt);

/** Draws half of all fades from the decades below the mean, down to `depth`, and keeps the weight that makes up for that. */
class DeepFades extends Random {
  weight = 1;
  private drawn = 0;

  constructor(
    private readonly block: number,
    private readonly depth: number,
  ) {
    super(block, 'deep');
  }

  override complexGaussian(): Complex {
    const share = (0.25 + (this.block + 1) * STEPS[this.drawn++]) % 1;
    const span = -Math.log(this.depth);
    const power = share < 0.5 ? Math.exp(-span * 2 * share) : -Math.log(2 - 2 * share);
    const deep = power < 1 && power > this.depth ? 1 / (span * power) : 0;
    this.weight *= (2 * Math.exp(-power)) / (deep + Math.exp(-power));
    return { re: Math.sqrt(power), im: 0 };
  }
}

/** Each user's rates by importance sampling, which reaches in seconds what plain simulation would not in days. */
export async function sampledRates(
  given: UplinkRate['settings'],
  snrDb: number,
  blocks: number,
): Promise<{ ber: number[]; ser: number[] }> {
  const snr = fromDb(snrDb);
  const settings = schemeSettings(given.scheme, given);
  const trial = trialOf(await SCHEMES[given.scheme].protocol(settings, snr));
  const depth = (0.1 * Math.min(...(settings.lambdas as number[]))) / snr;
  const medium = symbolMedium(new Random(1, 'noise'));
  const [ber, ser]: number[][] = [[], []];
  for (let block = 0; block < blocks; block++) {
    const fades = new DeepFades(block, depth);
    for (const [user, { bits, bitErrors, symbols, symbolErrors }] of trial(snr, medium, fades, block).entries()) {
      ber[user] = (ber[user] ?? 0) + (fades.weight * bitErrors) / bits / blocks;
      ser[user] = (ser[user] ?? 0) + (fades.weight * symbolErrors) / symbols / blocks;
    }
  }
  return { ber, ser };
}

export const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b) / values.length;
