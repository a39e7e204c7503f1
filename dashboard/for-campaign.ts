import { basename } from 'node:path';
import { curveName } from '../experiments/experiment.js';
import type { Campaign, PlannedPoint } from '../experiments/measure/plan.js';
import type { PointResult } from '../experiments/results/result.js';
import { shownValue } from '../experiments/sweeps.js';
import type { Address } from '../hardware/net/address.js';
import type { MonitorCall } from '../testbed/control/monitor.js';
import { requireDashboardAt } from '../testbed/settings.js';
import { Board } from './board.js';
import type { CampaignView } from './messages.js';
import { type Dashboard, serveDashboard } from './server.js';

const MAX_CURVES = 24;

export interface CampaignDashboard extends Dashboard {
  note(call: MonitorCall): void;
  showStatus(status: string): void;
  showResult(points: readonly PointResult[]): void;
}

/** Against the first key whose values are numbers, or else the first key. */
function curvesOf({ sweeps }: Campaign, points: readonly PointResult[]): Omit<CampaignView, 'status'> {
  const shown = sweeps.map(({ key, values }) => ({ key, values: values.map(shownValue) }));
  const numeric = shown.find(({ values }) => values.every((value) => typeof value === 'number'));
  const { key, values } = numeric ?? shown[0] ?? { key: '', values: [undefined] };
  const inOrder: unknown[] = numeric ? numeric.values.toSorted((a, b) => Number(a) - Number(b)) : values;
  const curves = new Map<string, number[]>();
  for (const point of points) {
    for (const [k, { fer }] of point.users.entries()) {
      const name = [curveName(point, key), `user ${k + 1}`].filter(Boolean).join(', ');
      const fers = curves.get(name) ?? inOrder.map(() => Number.NaN);
      fers[inOrder.indexOf(point.varied[key])] = fer;
      curves.set(name, fers);
    }
  }
  return {
    key,
    places: inOrder.map((value, k) => (numeric ? Number(value) : k)),
    labels: numeric ? [] : inOrder.map((value) => `${value ?? ''}`),
    curves: [...curves].slice(0, MAX_CURVES).map(([name, fers]) => ({ name, fers })),
  };
}

/** It lasts through all the visits, and has no controls, since a change would spoil the measurement. */
export async function campaignDashboard(
  campaign: Campaign,
  points: readonly PlannedPoint[],
  earlier: readonly PointResult[] | undefined,
  address: Address,
): Promise<CampaignDashboard> {
  for (const { testbed } of points) requireDashboardAt(testbed.server, testbed);
  const nodes = [...new Map(points.flatMap(({ testbed }) => testbed.listed).map((node) => [node.name, node])).values()];
  const board = new Board({ title: basename(campaign.path), nodes, alwaysWatched: true });
  let [view, time] = [{ ...curvesOf(campaign, earlier ?? []), status: '' }, 0];
  const show = (change: Partial<CampaignView>): void => {
    view = { ...view, ...change };
    board.campaign = view;
  };
  return {
    ...(await serveDashboard(board, address, points[0].testbed.token)),
    showStatus: (status) => show({ status }),
    showResult(results) {
      show(curvesOf(campaign, results));
      for (const { name } of nodes) board.leave(name);
    },
    note(call) {
      if ('round' in call) {
        // Each visit's own clock starts at 0.
        time += call.round.seconds;
        board.noteRound({ ...call.round, time });
      } else if ('reading' in call) board.noteReading(call.node, { ...call.reading, gains: [] });
      else if (call.present) board.join(call.node, () => {});
      else board.leave(call.node);
    },
  };
}
