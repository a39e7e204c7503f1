// Full simulations beside the independent model's rates.
import { rateText, table } from '../cli/reports/print.js';
import { localEngine } from '../experiments/engine/engine.js';
import { Simulation } from '../experiments/engine/simulation.js';
import { pointsOf } from '../experiments/experiment.js';
import { REFERENCE_RATES } from './reference-rates.js';

const simulation = new Simulation(
  REFERENCE_RATES.flatMap(({ settings, snrDb }) =>
    pointsOf({ settings: { ...settings, snr: [snrDb], precision: 0.04, maxBlocks: 100_000 } }),
  ),
);
const engine = await localEngine();
for await (const _ of simulation.run(engine));
await engine.close();

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const rows = REFERENCE_RATES.flatMap(({ settings: { scheme, plan, combiner, geometry }, snrDb, ber }, k) =>
  simulation.results[k].users.map((ours, user) => [
    `${scheme} ${plan} ${combiner} ${geometry} ${snrDb} dB, user ${user + 1}`,
    rateText(ber[user]),
    rateText(ours.ber),
    percent(ours.ber / ber[user] - 1),
    percent((ours.berInterval[1] - ours.berInterval[0]) / 2 / ours.ber),
    percent(ours.ber / (ours.theoryBer ?? Number.NaN) - 1),
  ]),
);
console.log(table([['', 'reference', 'ours', 'difference', 'our 95% margin', 'from closed forms'], ...rows]));
