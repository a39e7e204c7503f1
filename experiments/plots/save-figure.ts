import { requireWritable, writeOutput } from '../../hardware/files/output.js';
import { requireRange } from '../../src/errors.js';
import { keepMeasurement } from '../results/store.js';
import { cdfFigure } from './cdf.js';
import { chartOf } from './chart.js';
import { type CurveSettings, curvesFigure } from './curves.js';
import { figureCsv, pgfplotsOf } from './pgfplots.js';
import type { NamedResults } from './placing.js';
import { formatOf, PICTURES, savePicture } from './render.js';

/** In mm: a column of an IEEE journal. */
const COLUMN = 88.9;
const POINTS_PER_MM = 72 / 25.4;

export interface FigureSettings extends CurveSettings {
  /** In mm. It gives any picture the layout for print, which a PDF always has. */
  readonly width?: number;
}

/** Saves one figure under each of these names, whose endings give the formats. */
export async function saveFigure(
  paths: readonly string[],
  results: NamedResults,
  settings: FigureSettings,
  inputs: readonly string[],
  onNotice: (text: string) => void = process.emitWarning,
): Promise<void> {
  const formats = paths.map((path) => formatOf(path, ['tex', 'csv', ...PICTURES]));
  for (const path of paths) requireWritable(path, inputs);
  const { width } = settings;
  if (width !== undefined) requireRange('the width in mm', width, 50, 500);
  const figure = (settings.cdf ? cdfFigure : curvesFigure)(results, settings);
  for (const [k, path] of paths.entries()) {
    keepMeasurement(path, onNotice);
    const points = formats[k] === 'pdf' || width ? (width ?? COLUMN) * POINTS_PER_MM : undefined;
    if (PICTURES.includes(formats[k])) await savePicture(path, chartOf(figure, points), inputs, points);
    else await writeOutput(path, [Buffer.from(formats[k] === 'tex' ? pgfplotsOf(figure) : figureCsv(figure))], inputs);
  }
}
