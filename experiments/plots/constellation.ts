import type { Observation } from '../../src/modem/observation.js';
import type { Panel } from './render.js';

const MAX_POINTS = 3000;
const AXIS_LIMIT = 2;

/** The symbols over their gains, so that a clean constellation has unit mean energy. `groupOf` picks a colour. */
export function constellationPanel(
  title: string,
  subtitle: string,
  { symbols, gains }: Observation,
  groupOf: (symbol: number) => number = () => 0,
): Panel {
  const values = Array.from(gains.subarray(0, MAX_POINTS), (gain, n) => ({
    i: symbols[2 * n] / gain,
    q: symbols[2 * n + 1] / gain,
    group: groupOf(n),
  })).filter(({ i, q }) => Math.max(Math.abs(i), Math.abs(q)) < AXIS_LIMIT);
  const axis = {
    type: 'quantitative',
    scale: { domain: [-AXIS_LIMIT, AXIS_LIMIT] as number[] },
    axis: { tickCount: 5 },
  } as const;
  return {
    title: { text: title, subtitle },
    width: 220,
    height: 220,
    data: { values },
    mark: { type: 'circle', size: 5, opacity: 0.6 },
    encoding: {
      x: { field: 'i', title: 'I', ...axis },
      y: { field: 'q', title: 'Q', ...axis },
      color: { field: 'group', type: 'nominal', legend: null },
    },
  };
}
