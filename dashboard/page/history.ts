// The charts of the rounds so far.

import type uPlot from 'uplot';
import { FRAME_BYTES } from '../../src/mac/sdu.js';
import { BLOCK_BITS } from '../../src/modem/mcs.js';
import type { FrameCounts, RoundReading } from '../../testbed/control/readings.js';
import { MAX_ROUNDS } from '../messages.js';
import { INK, MUTED, RELAY_COLOUR, userColour } from './colours.js';
import { type Axis, key, Plot } from './plot.js';
import { slotText } from './words.js';

interface Line {
  readonly style: uPlot.Series;
  valueIn(round: RoundReading): number | undefined;
}

interface Chart {
  readonly plot: Plot;
  readonly lines: readonly Line[];
}

const HEIGHT = 156;
const DASH = [4, 4];
const PERCENT: Omit<Axis, 'label'> = { range: () => [-4, 104], ticks: [0, 50, 100].map((at) => [at, `${at}`]) };
/** Evenly spaced in d2/d1, in which QPSK is 0. */
const RATIOS: Axis = {
  label: 'd1/d2',
  range: () => [-0.05, 1.05],
  ticks: [
    [0, '∞'],
    [0.25, '4'],
    [0.5, '2'],
    [1, '1'],
  ],
};

function chartOf(title: string, y: Axis, lines: readonly Line[], keys: readonly HTMLElement[]): Chart {
  const x: Axis = { label: 'Time on the air (s)', range: (first, last) => [first, Math.max(last, first + 2)] };
  const plot = new Plot({ title, x, y, height: () => HEIGHT, series: lines.map(({ style }) => style) });
  plot.label(...keys);
  return { plot, lines };
}

function userCharts(users: readonly number[]): Chart[] {
  const linesOf = (value: (frames: number, of: FrameCounts, seconds: number) => number | undefined): Line[] =>
    users.flatMap((user) =>
      (['unhelped', 'decoded'] as const).map((count) => ({
        // Two users often fare alike, so the first shows from under the second.
        style: {
          stroke: userColour(user),
          width: user === 1 ? 4 : 2,
          ...(count === 'unhelped' && { dash: DASH, width: 1.5 }),
        },
        valueIn({ users: all, seconds, unwatched }: RoundReading) {
          if (unwatched && count === 'unhelped') return undefined;
          const frames = all.find((each) => each.user === user);
          return frames && value(frames[count], frames, seconds);
        },
      })),
    );
  const keys = (): HTMLElement[] => [
    ...users.map((user) => key(userColour(user), '—', `user ${user}`)),
    key(MUTED, '- -', 'without relay'),
  ];
  const goodput = linesOf((frames, _, seconds) => (8 * FRAME_BYTES * frames) / seconds / 1000);
  const lost = linesOf((frames, { sent }) => 100 * Math.max(0, 1 - frames / sent));
  const rate: Axis = { label: 'kbit/s', range: (_, most) => [0, 1.1 * Math.max(most, 10)] };
  return [
    chartOf('Goodput', rate, goodput, keys()),
    chartOf('Lost frames', { label: '% of the frames', ...PERCENT }, lost, keys()),
  ];
}

function planCharts(): Chart[] {
  const linesOf = (value: (slot: RoundReading['slots'][number] | undefined) => number | undefined): Line[] =>
    [INK, RELAY_COLOUR].map((stroke, slot) => ({
      style: { stroke, ...(slot === 1 && { points: { show: true, size: 4, fill: stroke }, width: 1.5 }) },
      valueIn: ({ slots }) => value(slots[slot]),
    }));
  const keys = (): HTMLElement[] => [key(INK, '—', 'base station'), key(RELAY_COLOUR, '-•-', 'relay')];
  return [
    chartOf(
      'Constellation ratio',
      RATIOS,
      linesOf((slot) => slot && 1 / slot.ratio),
      keys(),
    ),
    chartOf(
      'Energy split',
      { label: '% of the energy', ...PERCENT },
      linesOf((slot) => 100 * (slot?.energyShare ?? 0)),
      keys(),
    ),
  ];
}

/** In place of the plan's charts, where each user has an MCS. */
function mcsCharts(users: readonly number[]): Chart[] {
  const lineOf = (user: number, dashed: boolean, valueIn: Line['valueIn']): Line => ({
    style: { stroke: userColour(user), width: user === 1 ? 4 : 2, ...(dashed && { dash: DASH, width: 1.5 }) },
    valueIn,
  });
  const rates = users.flatMap((user) =>
    [0, 1].map((slot) =>
      lineOf(
        user,
        slot === 1,
        ({ slots }) => BLOCK_BITS / (slots[slot]?.layers?.find((layer) => layer.user === user)?.symbols ?? Number.NaN),
      ),
    ),
  );
  const repeats = users.map((user) =>
    lineOf(user, false, (round) => round.users.find((each) => each.user === user)?.retransmitted),
  );
  const keys = (): HTMLElement[] => users.map((user) => key(userColour(user), '—', `user ${user}`));
  return [
    chartOf('MCS', { label: 'bits a symbol', range: () => [0, 7] }, rates, [...keys(), key(MUTED, '- -', "relay's")]),
    chartOf(
      'Retransmissions',
      { label: 'frames a round', range: (_, most) => [0, 1.1 * Math.max(most, 5)] },
      repeats,
      keys(),
    ),
  ];
}

export class History {
  private rounds: RoundReading[] = [];
  private charts: Chart[] = [];
  /** A campaign may go on to another scheme, which has other charts. */
  private kind = '';

  constructor(
    private readonly element: HTMLElement,
    private readonly planLine: HTMLElement,
  ) {
    element.replaceChildren();
    planLine.textContent = 'No round has ended yet.';
  }

  add(rounds: readonly RoundReading[]): void {
    const last = rounds.at(-1);
    if (!last) return;
    this.rounds = [...this.rounds, ...rounds].slice(-MAX_ROUNDS);
    const isDownlink = last.slots.length > 0;
    const users = last.users.map(({ user }) => user);
    const hasMcs = last.slots.some(({ layers }) => layers?.length);
    if (this.kind !== `${users} ${isDownlink} ${hasMcs}`) {
      this.kind = `${users} ${isDownlink} ${hasMcs}`;
      this.charts = [...userCharts(users), ...(hasMcs ? mcsCharts(users) : isDownlink ? planCharts() : [])];
      this.element.replaceChildren(...this.charts.map(({ plot }) => plot.element));
    }
    const [own, relays] = last.slots.map((slot) => (slot.ratio > 0 ? slotText(slot) : 'not heard'));
    this.planLine.textContent = isDownlink ? `Base station: ${own}. Relay: ${relays ?? 'silent'}.` : '';
    const finite = (value: number | undefined): number | null => (Number.isFinite(value) ? Number(value) : null);
    for (const { plot, lines } of this.charts)
      plot.show([
        this.rounds.map(({ time }) => time),
        ...lines.map((line) => this.rounds.map((round) => finite(line.valueIn(round)))),
      ]);
  }
}
