// The Es/N0 at which each MCS loses 1% of its frames, beside its BICM limit. An argument keeps to one modulation.
import type { Preset } from '../src/channel/presets.js';
import { toDb } from '../src/dsp/decibels.js';
import { bitInformation } from '../src/modem/bicm.js';
import { codeRateOf, MCS_TABLE, type Mcs } from '../src/modem/mcs.js';
import { plainQam } from '../src/modem/superposed-qam.js';
import { snrAt } from './code-trials.js';
import { mcsFer } from './mcs-trials.js';

const FRAMES = 3000;
const HIGHEST_DB = 45;

function limitDb(mcs: Mcs): number {
  let [low, high] = [0.01, 1e4];
  while (high > 1.001 * low) {
    const middle = Math.sqrt(low * high);
    if (bitInformation(plainQam(mcs.axisBits), 0, middle) < codeRateOf(mcs)) low = middle;
    else high = middle;
  }
  return toDb(high);
}

/** Walks up from `startDb`, in steps that grow with the distance from it. Infinite if no SNR is enough. */
function neededDb(name: string, preset: Preset | undefined, startDb: number): number {
  const curve: [number, number][] = [];
  for (let snrDb = startDb; snrDb < HIGHEST_DB; snrDb += Math.max(0.12, (snrDb - startDb) / 8)) {
    curve.push([snrDb, Math.max(1 / FRAMES, mcsFer(name, snrDb, preset, FRAMES, 60))]);
    if (curve[curve.length - 1][1] <= 0.01)
      return curve.length > 1 ? snrAt(curve, 0.01) : neededDb(name, preset, snrDb - 0.25);
  }
  return Number.POSITIVE_INFINITY;
}

console.log('MCS, BICM limit, ideal, usrp, hackrf (dB)');
for (const [name, mcs] of MCS_TABLE) {
  if (!name.startsWith(process.argv[2] ?? '')) continue;
  const limit = limitDb(mcs);
  const ideal = neededDb(name, undefined, limit + 0.9);
  const real = (['usrp', 'hackrf'] as const).map((preset) => neededDb(name, preset, ideal));
  console.log([name, ...[limit, ideal, ...real].map((db) => db.toFixed(2))].join(', '));
}
