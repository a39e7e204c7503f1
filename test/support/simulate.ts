import { localEngine } from '../../experiments/engine/engine.js';
import { Simulation } from '../../experiments/engine/simulation.js';
import { pointsOf } from '../../experiments/experiment.js';

/** One point, on this thread. */
export async function simulate({ snr, ...settings }) {
  const simulation = new Simulation(pointsOf({ settings: { ...settings, snr: [snr] } }));
  for await (const _ of simulation.run(await localEngine(1)));
  return simulation.results[0];
}
