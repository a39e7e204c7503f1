import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { Resvg } from '@resvg/resvg-js';
import { type Font, openSync } from 'fontkit';
import * as vega from 'vega';
import { type Config, compile, type TopLevelSpec } from 'vega-lite';
import { requireWritable, writeOutput } from '../../hardware/files/output.js';
import { InputError } from '../../src/errors.js';

/** One chart among several. */
export type Panel = Extract<TopLevelSpec, { hconcat: unknown }>['hconcat'][number];

/** Okabe and Ito's colours, which stay apart under every common kind of colour blindness. */
export const COLOURS: readonly string[] = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

/** The font comes with the package, so a picture is the same everywhere, also where no fonts are installed. */
const FONT = 'DejaVu Sans Condensed';
const FONT_PATH = createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSansCondensed.ttf');

// Without a canvas, Vega takes every letter to be half as wide again as it is, and leaves room for that.
const metrics = openSync(FONT_PATH) as Font;
Object.assign((vega as unknown as { textMetrics: object }).textMetrics, {
  width: ({ fontSize = 11 }: { fontSize?: number }, text: unknown): number =>
    (1.03 * fontSize * metrics.layout(`${text ?? ''}`).advanceWidth) / metrics.unitsPerEm,
});

const STYLE: Config = {
  font: `${FONT}, Helvetica, Arial, sans-serif`,
  background: 'white',
  padding: 12,
  view: { stroke: '#888' },
  title: { fontSize: 13, fontWeight: 'normal', subtitleColor: '#555' },
  axis: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: 'normal', gridColor: '#e6e6e6' },
  legend: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: 'normal', labelLimit: 400 },
  range: { category: [...COLOURS] },
};

export const PICTURES: readonly string[] = ['pdf', 'svg', 'png'];

export function formatOf(path: string, formats: readonly string[] = PICTURES): string {
  const format = extname(path).slice(1).toLowerCase();
  if (formats.includes(format)) return format;
  const endings = `.${formats.slice(0, -1).join(', .')} or .${formats.at(-1)}`;
  throw new InputError(`${path}: cannot tell which kind of picture to write; end the name in ${endings}`);
}

/** Fails now, before the work, if a picture could not be saved as `path`. */
export function requireDrawable(path: string, inputs: readonly string[]): void {
  formatOf(path);
  requireWritable(path, inputs);
}

/** Draws a Vega-Lite chart in the format that the path's extension says. A PDF is `points` wide. */
export async function savePicture(
  path: string,
  chart: TopLevelSpec,
  inputs: readonly string[] = [],
  points?: number,
): Promise<void> {
  const format = formatOf(path);
  const svg = await new vega.View(vega.parse(compile(chart, { config: STYLE }).spec), { renderer: 'none' }).toSVG();
  const pdf = format === 'pdf' && (await (await import('./pdf.js')).pdfOf(svg, FONT_PATH, points));
  await writeOutput(path, [pdf || (format === 'svg' ? Buffer.from(svg) : rasterised(svg))], inputs);
}

function rasterised(svg: string): Uint8Array {
  const font = {
    loadSystemFonts: false,
    fontFiles: [FONT_PATH],
    defaultFontFamily: FONT,
  };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: 2 } }).render().asPng();
}
