// A figure's numbers: as CSV, and as a pgfplots picture that a paper can \input.
import { cell } from '../results/csv.js';
import type { CurveStyle, Figure, Row } from './figure.js';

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

function plotOf(rows: readonly Row[], style: CurveStyle, k: number, floor: number): string {
  const [mark, dash] = [`mark=${MARKS[k % MARKS.length]}, mark options={solid}`, DASHES[k % DASHES.length]];
  const options = {
    joined: `${mark}, ${dash}`,
    marks: `only marks, ${mark}`,
    line: dash,
    steps: `const plot, ${dash}`,
  }[style];
  const hasBars = (style === 'joined' || style === 'marks') && rows.some(({ low }) => low !== undefined);
  const lines = rows.map(({ x, y, low = y, high = y }) =>
    [x, y, ...(hasBars ? [y - Math.min(y, Math.max(low, floor)), high - y] : [])]
      .map((value) => Number(value.toPrecision(6)))
      .join(' '),
  );
  const head = hasBars
    ? ', error bars/y dir=both, error bars/y explicit] table[y error minus=minus, y error plus=plus] {\nx y minus plus'
    : '] table {\nx y';
  return `\\addplot[${COLOURS[k % COLOURS.length]}, ${options}${head}\n${lines.join('\n')}\n};`;
}

/** It needs \usepackage{pgfplots}. The notes are a line of small text under the last panel. */
export function pgfplotsOf({ title, notes, xTitle, yTitle, y, curves, panels }: Figure): string {
  const floor = y.logarithmic ? y.least / 2 : Number.NEGATIVE_INFINITY;
  const pictures = panels.flatMap((panel) => {
    const plots = [...curves].flatMap(([curve, style], k) => {
      const rows = panel.rows.filter((row) => row.curve === curve);
      return rows.length === 0 ? [] : [plotOf(rows, style, k, floor), `\\addlegendentry{{${tex(curve)}}}`];
    });
    const options = [
      'width=\\columnwidth, height=0.7\\columnwidth, grid=major, font=\\footnotesize, legend cell align=left, legend pos=south west',
      `title={${tex([title, panel.title].filter(Boolean).join(': '))}}, xlabel={${tex(xTitle)}}, ylabel={${tex(yTitle)}}${y.logarithmic ? ', ymode=log' : ''}`,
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
