import type { TopLevelSpec } from 'vega-lite';
import { InputError, requireChoice } from '../../src/errors.js';
import { written } from '../../src/fields.js';
import { hasPerfectCsi } from '../channel-fields.js';
import { curveName } from '../experiment.js';
import type { PointResult, Result } from '../results/result.js';
import { METRICS, type Metric, panelsWanted } from './panels.js';
import { COLOURS, type Panel } from './render.js';

export interface CurveSettings {
  readonly metric?: Metric;
  /** A user's number, or `mean`. By default each user has a panel. */
  readonly user?: string;
  /** The swept setting to put on the horizontal axis. By default the SNR, unless there is only one. */
  readonly x?: string;
  readonly title?: string;
}

const METRIC_NAMES = {
  ber: 'Bit error rate',
  fer: 'Frame error rate',
  ser: 'Symbol error rate',
  'group-fer': 'Blocks lost for any user',
  outage: 'Outage probability',
  throughput: 'Throughput (bits a channel use)',
};
const SHAPES = ['circle', 'square', 'triangle-up', 'diamond', 'triangle-down', 'cross'];
/** Seven colours and six shapes make this many pairs. */
const MAX_CURVES = 42;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

interface Placed {
  readonly curve: string;
  readonly x: number;
  readonly point: PointResult;
}

function numberIn(value: unknown): number | undefined {
  const [first] = [value].flat();
  return typeof first === 'number' && [value].flat().length === 1 ? first : undefined;
}

function axisOf(points: readonly PointResult[], wanted: string | undefined): string {
  const swept = [...new Set(points.flatMap(({ varied }) => Object.keys(varied)))].filter((name) =>
    points.every(({ varied }) => numberIn(varied[name]) !== undefined),
  );
  if (wanted === undefined) return points.every(({ snrDb }) => snrDb === points[0].snrDb) ? (swept[0] ?? 'snr') : 'snr';
  const axis = ['snr', ...swept].find((name) => written(name) === wanted);
  if (!axis)
    throw new InputError(
      `--x must be a number that the results sweep (${['snr', ...swept].map(written).join(', ')}), not ${wanted}`,
    );
  return axis;
}

function place(results: readonly (Result & { name: string })[], axis: string): Placed[] {
  const severalSnrs =
    axis !== 'snr' && new Set(results.flatMap(({ points }) => points.map(({ snrDb }) => snrDb))).size > 1;
  return results.flatMap(({ name, points }) =>
    points
      .filter(({ blocks }) => blocks > 0)
      .map((point) => {
        const parts = [results.length > 1 && name, curveName(point, axis), severalSnrs && `${point.snrDb} dB`].filter(
          Boolean,
        );
        return {
          curve: parts.join(', ') || `${point.settings.scheme}`,
          x: numberIn(point.varied[axis]) ?? point.snrDb,
          point,
        };
      }),
  );
}

/** Whole decades around the rates, or a tighter frame for rates that span less than one. */
function rateAxis(rates: readonly number[]): { domain: number[]; axis: object } {
  const [least, most] = [rates.reduce((a, b) => Math.min(a, b)), rates.reduce((a, b) => Math.max(a, b))];
  if (most < 5 * least) return { domain: [least / 1.2, Math.min(1, most * 1.2)], axis: { format: '.2~g' } };
  const [low, high] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const decades = Array.from({ length: high - low + 1 }, (_, k) => low + k);
  const labels = decades.map((power) =>
    power === 0 ? '1' : `10⁻${[...`${-power}`].map((digit) => SUPERSCRIPTS[Number(digit)]).join('')}`,
  );
  const values = decades.flatMap((power) =>
    (power === high ? [1] : [1, 2, 3, 4, 5, 6, 7, 8, 9]).map((step) => Number(`${step}e${power}`)),
  );
  const onDecade = 'abs(log(datum.value) / LN10 - round(log(datum.value) / LN10)) < 1e-6';
  return {
    domain: [values[0], values[values.length - 1]],
    axis: {
      values,
      labelExpr: `${onDecade} ? ${JSON.stringify(labels)}[round(log(datum.value) / LN10) - (${low})] : ''`,
      labelOverlap: false,
      gridColor: { condition: { test: onDecade, value: '#d0d0d0' }, value: '#f0f0f0' },
    },
  };
}

/** What the points assume of the channel state information and the gain control. */
function idealisations(points: readonly PointResult[]): string[] {
  const ideal = points.filter(({ settings }) => settings.level !== 'waveform');
  const [perfect, some] = [
    ideal.filter(({ settings }) => hasPerfectCsi(settings)),
    ideal.length < points.length ? ' at the symbol level' : '',
  ];
  const real = points.filter(({ settings }) => settings.level === 'waveform');
  const withAgc = real.filter(({ settings }) => settings.rxGain === undefined);
  const agc =
    withAgc.length === 0
      ? []
      : [`Real bursts have an ideal AGC${withAgc.length < real.length ? ', unless a curve has an rx-gain' : ''}.`];
  if (perfect.length === 0) return agc;
  return [
    `Perfect synchronisation and CSI${some}${perfect.length < ideal.length ? ', unless a curve says otherwise' : ''}.`,
    ...agc,
  ];
}

/** Throughput, or error rates on a log axis with 95% intervals. A point without errors has no place on that, and is left out. */
export function curvesChart(results: readonly (Result & { name: string })[], settings: CurveSettings): TopLevelSpec {
  const { metric = 'ber', title = results.length === 1 ? results[0].title : undefined } = settings;
  const linear = requireChoice('the metric', metric, METRICS) === 'throughput';
  const axis = axisOf(
    results.flatMap(({ points }) => points),
    settings.x,
  );
  const placed = place(results, axis);
  const curves = [...new Set(placed.map(({ curve }) => curve))];
  if (curves.length > MAX_CURVES)
    throw new InputError(`a picture holds at most ${MAX_CURVES} curves, not ${curves.length}; split the experiment`);

  const panels = panelsWanted(
    placed.map(({ point }) => point),
    metric,
    settings.user,
  ).map(({ title, of }) => ({
    title,
    rows: placed.flatMap(({ curve, x, point }) => {
      const { rate, interval: [low, high] = [], exact, formula } = of(point) ?? {};
      if (rate === undefined || (rate === 0 && !linear)) return [];
      return [{ curve, x, rate, low, high, line: exact || rate, closedForm: Boolean(exact), formula }];
    }),
  }));
  const rows = panels.flatMap((panel) => panel.rows);
  if (metric === 'outage' && placed.every(({ point }) => point.mean?.outage === undefined))
    throw new InputError(
      'these results have no outage; relay-channel has one, and so does a scheme with outage(csi, slots)',
    );
  if (rows.length === 0 && linear)
    throw new InputError('these results are older than the throughput; simulate them again');
  if (rows.length === 0)
    throw new InputError('there is no error in these results to draw; simulate more blocks, or at a lower SNR');
  const shown = rows.flatMap(({ rate, formula }) =>
    (linear || metric === 'group-fer') && formula ? [rate, formula] : rate,
  );
  const { domain, axis: rateTicks } = linear
    ? { domain: [0, 1.05 * shown.reduce((a, b) => Math.max(a, b), 0.1)], axis: {} }
    : rateAxis(shown);

  const legend = { title: null, orient: 'right', symbolOpacity: 1 } as const;
  const cycled = <T>(values: readonly T[]): { domain: string[]; range: T[] } => ({
    domain: curves,
    range: curves.map((_, k) => values[k % values.length]),
  });
  const y = (field: string) =>
    ({
      field,
      type: 'quantitative',
      title: METRIC_NAMES[metric],
      scale: { type: linear ? 'linear' : 'log', domain, nice: false, clamp: true },
      axis: rateTicks,
    }) as const;
  const panel = ({ title, rows }: (typeof panels)[number]): Panel => ({
    title,
    width: 330,
    height: 330,
    data: { values: rows },
    encoding: {
      x: {
        field: 'x',
        type: 'quantitative',
        title: axis === 'snr' ? 'SNR (dB)' : written(axis),
        scale: { zero: false, nice: false, padding: 10 },
        axis: { tickCount: 8 },
      },
      color: { field: 'curve', type: 'nominal', scale: cycled(COLOURS), legend },
    },
    layer: [
      {
        mark: { type: 'line', strokeWidth: 1.4 },
        encoding: {
          y: y('line'),
          strokeDash: {
            field: 'closedForm',
            scale: {
              domain: [true, false],
              range: [
                [1, 0],
                [5, 3],
              ],
            },
            legend: null,
          },
        },
      },
      {
        transform: [{ filter: `isValid(datum.formula) && datum.formula >= ${domain[0]}` }],
        mark: { type: 'line', strokeWidth: 1 },
        encoding: { y: y('formula') },
      },
      { mark: { type: 'rule', strokeWidth: 1 }, encoding: { y: y('low'), y2: { field: 'high' } } },
      {
        mark: { type: 'point', filled: true, size: 40, opacity: 1 },
        encoding: { y: y('rate'), shape: { field: 'curve', type: 'nominal', scale: cycled(SHAPES), legend } },
      },
    ],
  });
  const note = [
    linear ? 'Marks: simulation, without preambles, headers and pilots.' : 'Marks: simulation, with 95% intervals.',
    rows.some(({ closedForm }) => closedForm) && 'Solid lines: closed forms, over the same fades.',
    rows.some(({ formula }) => formula) &&
      `Solid lines: ${linear ? 'capacity over the same fades' : metric === 'ser' || metric === 'outage' || placed.some(({ point }) => point.formulas?.exact) ? 'closed forms' : 'bounds'}.`,
  ]
    .filter(Boolean)
    .join(' ');
  const notes = [note, ...idealisations(placed.map(({ point }) => point))];
  return {
    // Vega draws no subtitle without a title.
    title: {
      ...(title ? { text: title, subtitle: notes, fontSize: 15 } : { text: notes, fontSize: 12, fontWeight: 'normal' }),
      anchor: 'start',
      offset: 12,
      limit: 900,
    },
    concat: panels.map(panel),
    columns: Math.min(2, panels.length),
  };
}
