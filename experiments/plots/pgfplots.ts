// A figure's numbers: as CSV, and as a pgfplots picture that a paper can \input.
import { cell } from '../results/csv.js';
import { type Figure, frameOf, partsOf, type Row, type XY } from './figure.js';

const MARKS = ['*', 'square*', 'triangle*', 'diamond*', 'o', 'x'];
const DASHES = ['solid', 'dashed', 'dotted', 'dashdotted', 'densely dashed', 'loosely dashed'];
const COLOURS = ['blue', 'red', 'teal', 'violet', 'orange', 'cyan', 'black'];

export function figureCsv({ panels }: Figure): string {
  const rows = panels.flatMap(({ title, rows }) =>
    rows.map(({ curve, x, y, low, high, exact, formula }) => [title, curve, x, y, low, high, exact, formula]),
  );
  return [['panel', 'curve', 'x', 'y', 'low', 'high', 'closed_form', 'formula'], ...rows]
    .map((row) => `${row.map(cell).join(',')}\n`)
    .join('');
}

const SYMBOLS: Readonly<Record<string, string>> = {
  '\\': 'textbackslash',
  '^': 'textasciicircum',
  '~': 'textasciitilde',
  '<': 'textless',
  '>': 'textgreater',
  '|': 'textbar',
};

function tex(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(/[\\^~<>|#$%&_{}]/g, (mark) => (SYMBOLS[mark] ? `\\${SYMBOLS[mark]}{}` : `\\${mark}`));
}

function tableOf(head: string, rows: readonly (readonly number[])[]): string {
  // An error bar's lower end is the difference of two of these, and may be far smaller than either.
  const lines = rows.map((row) => row.map((value) => Number(value.toPrecision(9))).join(' '));
  return `{\n${head}\n${lines.join('\n')}\n};`;
}

function linePlot(options: string, points: readonly XY[]): string {
  return `\\addplot[${options}] table ${tableOf(
    'x y',
    points.map(({ x, y }) => [x, y]),
  )}`;
}

/** A logarithmic axis has no 0, so a bar that starts there starts at `floor`, below the frame. */
function plotWithBars(options: string, rows: readonly Row[], floor: number): string {
  const table = tableOf(
    'x y minus plus',
    rows.map(({ x, y, low = y, high = y }) => [x, y, y - (low || floor), high - y]),
  );
  return `\\addplot[${options}, error bars/y dir=both, error bars/y explicit, error bars/error bar style={solid}] table[y error minus=minus, y error plus=plus] ${table}`;
}

/** Of the `k`th curve. A legend entry belongs to the first plot, and pgfplots forgets the others. */
function plotsOf(figure: Figure, rows: readonly Row[], curve: string, k: number): string[] {
  const { rates, isJoined, exact, formula } = partsOf(figure, rows, curve);
  const style = figure.curves.get(curve);
  const colour = COLOURS[k % COLOURS.length];
  const hasMarks = style === 'joined' || style === 'marks';
  const marks = `mark=${MARKS[k % MARKS.length]}, mark options={solid}, ${isJoined ? 'dashed' : 'only marks'}`;
  const line = `${style === 'steps' ? 'const plot, ' : ''}${DASHES[k % DASHES.length]}`;
  const options = `${colour}, ${hasMarks ? marks : line}`;
  const floor = figure.y.logarithmic ? frameOf(figure.y).bottom / 2 : 0;
  const hasBars = hasMarks && rates.some(({ low }) => low !== undefined);
  const plots = rates.length === 0 ? [] : [hasBars ? plotWithBars(options, rates, floor) : linePlot(options, rates)];
  for (const [points, width] of [
    [exact, 'semithick'],
    [formula, 'thin'],
  ] as const)
    if (points.length > 0)
      plots.push(linePlot(`${colour}, solid, ${width}${plots.length > 0 ? ', forget plot' : ''}`, points));
  return plots.length === 0 ? [] : [...plots, `\\addlegendentry{{${tex(curve)}}}`];
}

/** It needs \usepackage{pgfplots}. The notes are a line of small text under the last panel. */
export function pgfplotsOf(figure: Figure): string {
  const { title, notes, xTitle, yTitle, y, curves, panels } = figure;
  const { bottom, top } = frameOf(y);
  const pictures = panels.flatMap((panel) => {
    const plots = [...curves.keys()].flatMap((curve, k) => plotsOf(figure, panel.rows, curve, k));
    const options = [
      'width=\\columnwidth, height=0.7\\columnwidth, grid=major, font=\\footnotesize, legend cell align=left, legend pos=south west',
      `title={${tex([title, panel.title].filter(Boolean).join(': '))}}, xlabel={${tex(xTitle)}}, ylabel={${tex(yTitle)}}${y.logarithmic ? ', ymode=log' : ''}`,
      `ymin=${Number(bottom.toPrecision(6))}, ymax=${Number(top.toPrecision(6))}`,
    ];
    return plots.length === 0
      ? []
      : [
          '\\begin{tikzpicture}',
          `\\begin{axis}[${options.join(',\n  ')}]`,
          ...plots,
          '\\end{axis}',
          '\\end{tikzpicture}\\par',
        ];
  });
  return [...pictures, `{\\footnotesize ${tex(notes.join(' '))}\\par}`, ''].join('\n');
}
