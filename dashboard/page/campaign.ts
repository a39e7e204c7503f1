// A campaign's frame error rates, as they are measured.
import type { CampaignView } from '../messages.js';
import { userColour } from './colours.js';
import { byId } from './dom.js';
import { type Axis, key, Plot } from './plot.js';

const HEIGHT = 260;
/** In decades. A point without a lost frame is drawn there. */
const FLOOR = -4;
const RATES: Axis = {
  label: 'FER',
  range: () => [FLOOR - 0.2, 0.2],
  ticks: ['1', '0.1', '0.01', '10⁻³', 'none'].map((text, k) => [-k, text]),
};
const DASHES = [[], [6, 4], [2, 3], [8, 3, 2, 3]];

export class CampaignCard {
  private shown = '';

  constructor() {
    byId('campaign').hidden = true;
  }

  show({ status, ...view }: CampaignView): void {
    byId('campaign').hidden = false;
    byId('campaign-status').textContent = status;
    const text = JSON.stringify(view);
    if (text === this.shown) return;
    this.shown = text;

    const { places, labels, curves } = view;
    const [first, last] = [places[0], places[places.length - 1]];
    const margin = (last - first) / 20 || 1;
    const x: Axis = {
      label: view.key,
      range: () => [first - margin, last + margin],
      ...(labels.length > 0 && { ticks: labels.map((label, k) => [places[k], label] as const) }),
    };
    const styles = curves.map((_, k) => ({
      stroke: userColour(k + 1),
      dash: DASHES[k % DASHES.length],
      spanGaps: true,
      points: { show: true, size: 7, fill: userColour(k + 1) },
    }));
    const plot = new Plot({ title: 'Frame error rate', x, y: RATES, height: () => HEIGHT, series: styles });
    plot.label(...curves.map(({ name }, k) => key(userColour(k + 1), '-•-', name)));
    byId('campaign-curves').replaceChildren(plot.element);
    const decades = (fer: number): number | null => (Number.isNaN(fer) ? null : Math.max(FLOOR, Math.log10(fer)));
    plot.show([[...places], ...curves.map(({ fers }) => fers.map(decades))]);
  }
}
