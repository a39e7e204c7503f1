// A figure as a Vega-Lite chart. Shapes and dashes repeat every difference of colour, so it is legible in grey.
import type { TopLevelSpec } from 'vega-lite';
import { type Figure, frameOf, partsOf, type XY } from './figure.js';
import { COLOURS, type Panel } from './render.js';

const SHAPES = ['circle', 'square', 'triangle-up', 'diamond', 'triangle-down', 'cross'];
/** A PDF allows no gap of length 0, so a solid line is one long dash. */
const SOLID = [1e5, 1];
const JOINING = [5, 3];
const DASHES = [SOLID, [6, 2], [1.5, 1.5], [6, 2, 1.5, 2], [3, 3], [10, 3]];
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

/** In pixels, which in print are points. */
interface Layout {
  readonly panel: { readonly width: number; readonly height: number };
  readonly columns: number;
  readonly fontSize: number;
  readonly markSize: number;
  /** In characters, of the notes and the legend. */
  readonly lineLength: number;
}

const SCREEN: Layout = { panel: { width: 330, height: 330 }, columns: 2, fontSize: 11, markSize: 40, lineLength: 130 };
/** What a panel's vertical axis takes beside it; and the width from which two panels fit side by side. */
const [AXIS_POINTS, TWO_COLUMN_POINTS] = [41, 400];

function printLayout(points: number, panels: number): Layout {
  const columns = points >= TWO_COLUMN_POINTS ? Math.min(2, panels) : 1;
  const width = points / columns - AXIS_POINTS;
  return {
    panel: { width, height: (panels > columns ? 0.55 : 0.7) * width },
    columns,
    fontSize: 8,
    markSize: 20,
    lineLength: Math.floor(points / 4.3),
  };
}

function wrapped(text: string, length: number): string[] {
  return text.match(new RegExp(`\\S.{0,${length - 1}}(?=\\s|$)|\\S{${length}}`, 'gu')) ?? [];
}

function axisOf(y: Figure['y']): object {
  const { bottom, top, hasDecades } = frameOf(y);
  if (!hasDecades) return y.logarithmic ? { format: '.2~g' } : { tickCount: 6 };
  const [low, high] = [bottom, top].map((end) => Math.round(Math.log10(end)));
  const decades = Array.from({ length: high - low + 1 }, (_, k) => low + k);
  const labels = decades.map((power) =>
    power === 0 ? '1' : `10⁻${[...`${-power}`].map((digit) => SUPERSCRIPTS[Number(digit)]).join('')}`,
  );
  const values = decades.flatMap((power) =>
    (power === high ? [1] : [1, 2, 3, 4, 5, 6, 7, 8, 9]).map((step) => Number(`${step}e${power}`)),
  );
  const onDecade = 'abs(log(datum.value) / LN10 - round(log(datum.value) / LN10)) < 1e-6';
  return {
    values,
    labelExpr: `${onDecade} ? ${JSON.stringify(labels)}[round(log(datum.value) / LN10) - (${low})] : ''`,
    labelOverlap: false,
    gridColor: { condition: { test: onDecade, value: '#d0d0d0' }, value: '#f0f0f0' },
  };
}

/** A curve's marks, and the dashes of its line. */
function stylesOf({ curves }: Figure): Map<string, { colour: string; shape?: string; dash?: number[] }> {
  const counts = { marks: 0, lines: 0 };
  return new Map(
    [...curves].map(([name, style], k) => {
      const shape = style === 'joined' || style === 'marks' ? SHAPES[counts.marks++ % SHAPES.length] : undefined;
      const dash =
        style === 'joined' ? JOINING : style === 'marks' ? undefined : DASHES[counts.lines++ % DASHES.length];
      return [name, { colour: COLOURS[k % COLOURS.length], shape, dash }];
    }),
  );
}

const STYLE_FIELDS = {
  color: { field: 'colour', type: 'nominal', scale: null },
  detail: { field: 'curve', type: 'nominal' },
} as const;
const [SHAPE, DASH] = ['shape', 'dash'].map((field) => ({ field, type: 'nominal', scale: null }) as const);
const only = (field: string): { filter: string }[] => [{ filter: `isValid(datum.${field})` }];

/** Drawn by hand, since one of Vega's own cannot show marks for some curves and dashes for others. */
function legendOf(styles: ReturnType<typeof stylesOf>, { fontSize, markSize, lineLength }: Layout): Panel {
  let lines = 0;
  const values = [...styles].map(([curve, style]) => {
    const text = wrapped(curve, Math.min(60, lineLength - 10));
    const y = 1.35 * fontSize * (lines + 0.5);
    lines += text.length;
    return { curve, text, y, ...style };
  });
  return {
    ...{ width: 24, height: 1.35 * fontSize * lines, view: { stroke: null }, data: { values } },
    encoding: { y: { field: 'y', type: 'quantitative', scale: null, axis: null } },
    layer: [
      {
        transform: only('dash'),
        mark: { type: 'rule', strokeWidth: 1.2, x: 0, x2: 24 },
        encoding: { ...STYLE_FIELDS, strokeDash: DASH },
      },
      {
        transform: only('shape'),
        mark: { type: 'point', filled: true, size: markSize, opacity: 1, x: 12 },
        encoding: { ...STYLE_FIELDS, shape: SHAPE },
      },
      {
        mark: { type: 'text', align: 'left', baseline: 'middle', x: 29, fontSize, lineHeight: 1.35 * fontSize },
        encoding: { text: { field: 'text' } },
      },
    ],
  };
}

/** With `printPoints`, it is that wide and has its legend below. */
export function chartOf(figure: Figure, printPoints?: number): TopLevelSpec {
  const layout = printPoints ? printLayout(printPoints, figure.panels.length) : SCREEN;
  const { fontSize, markSize, lineLength } = layout;
  const styles = stylesOf(figure);
  const { bottom, top } = frameOf(figure.y);
  const axis = axisOf(figure.y);
  const scale = {
    type: figure.y.logarithmic ? ('log' as const) : ('linear' as const),
    domain: [bottom, top],
    nice: false,
    clamp: true,
  };
  const y = (field: string) => ({ field, type: 'quantitative', title: figure.yTitle, scale, axis }) as const;
  const interpolate = [...figure.curves.values()].includes('steps') ? 'step-after' : 'linear';
  const panel = ({ title, rows }: Figure['panels'][number]): Panel => ({
    ...layout.panel,
    title,
    data: {
      values: [...styles].flatMap(([curve, { colour, shape, dash }]) => {
        const { rates, isJoined, exact, formula } = partsOf(figure, rows, curve);
        const line = (points: readonly XY[], dashes: number[] | undefined): object[] =>
          points.map(({ x, y }, order) => ({ curve, colour, x, line: y, dash: dashes, order }));
        return [
          ...(isJoined ? line(rates, dash) : line(exact, SOLID)),
          ...formula.map(({ x, y }) => ({ curve, colour, x, formula: y })),
          ...(shape ? rates.map(({ x, y, low, high }) => ({ curve, colour, shape, x, y, low, high })) : []),
        ];
      }),
    },
    encoding: {
      x: {
        field: 'x',
        type: 'quantitative',
        title: figure.xTitle,
        scale: { zero: false, nice: false, padding: 10 },
        axis: { tickCount: 7 },
      },
      ...STYLE_FIELDS,
    },
    layer: [
      {
        transform: only('dash'),
        mark: { type: 'line', strokeWidth: 1.2, interpolate },
        encoding: { y: y('line'), strokeDash: DASH, order: { field: 'order' } },
      },
      {
        transform: only('formula'),
        mark: { type: 'line', strokeWidth: 0.8 },
        encoding: { y: y('formula') },
      },
      {
        transform: [...only('shape'), ...only('low')],
        mark: { type: 'rule', strokeWidth: 0.8 },
        encoding: { y: y('low'), y2: { field: 'high' } },
      },
      {
        transform: only('shape'),
        mark: { type: 'point', filled: true, size: markSize, opacity: 1 },
        encoding: { y: y('y'), shape: SHAPE },
      },
    ],
  });

  const notes = figure.notes.flatMap((note) => wrapped(note, lineLength));
  const panels = {
    concat: figure.panels.map(panel),
    columns: Math.min(layout.columns, figure.panels.length),
    resolve: { scale: { x: 'shared' } },
    spacing: printPoints ? 8 : 20,
  } as const;
  const parts = [panels, legendOf(styles, layout)];
  return {
    // Vega draws no subtitle without a title.
    title: {
      ...(figure.title
        ? { text: wrapped(figure.title, Math.floor(0.8 * lineLength)), subtitle: notes, fontSize: 1.25 * fontSize }
        : { text: notes, fontSize }),
      ...{ subtitleFontSize: fontSize, anchor: 'start', offset: fontSize },
    },
    ...(printPoints ? { vconcat: parts, spacing: 4, padding: 2 } : { hconcat: parts }),
    config: {
      title: { fontSize: fontSize + 1 },
      axis: {
        labelFontSize: fontSize,
        titleFontSize: printPoints ? fontSize : fontSize + 1,
        ...(printPoints && { gridWidth: 0.4, tickSize: 2, tickWidth: 0.4, domainWidth: 0.6 }),
      },
    },
  };
}
