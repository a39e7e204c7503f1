import { localEngine } from '../../experiments/engine.js';
import { pointsOf } from '../../experiments/experiment.js';
import { Simulation } from '../../experiments/simulation.js';

/** One point, on this thread. */
export async function simulate({ snr, ...settings }) {
  const simulation = new Simulation(pointsOf({ settings: { ...settings, snr: [snr] } }));
  for await (const _ of simulation.run(await localEngine(1)));
  return simulation.results[0];
}
