import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { Resvg } from '@resvg/resvg-js';
import { parse, View } from 'vega';
import { type Config, compile, type TopLevelSpec } from 'vega-lite';
import { requireWritable, writeOutput } from '../../hardware/files/output.js';
import { InputError } from '../../src/errors.js';

/** One chart among several. */
export type Panel = Extract<TopLevelSpec, { hconcat: unknown }>['hconcat'][number];

/** Okabe and Ito's colours, which stay apart under every common kind of colour blindness. */
export const COLOURS: readonly string[] = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

/** The font comes with the package, so a picture is the same everywhere, also where no fonts are installed. */
const FONT = 'DejaVu Sans Condensed';
const FONT_FILE = 'dejavu-fonts-ttf/ttf/DejaVuSansCondensed.ttf';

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

function pictureFormat(path: string): 'svg' | 'png' {
  const format = extname(path).slice(1).toLowerCase();
  if (format === 'svg' || format === 'png') return format;
  throw new InputError(`${path}: cannot tell which kind of picture to write; end the name in .svg or .png`);
}

/** Fails now, before the work, if a picture could not be saved as `path`. */
export function requireDrawable(path: string, inputs: readonly string[]): void {
  pictureFormat(path);
  requireWritable(path, inputs);
}

/** Draws a Vega-Lite chart as SVG or PNG, as the path's extension says. */
export async function savePicture(path: string, chart: TopLevelSpec, inputs: readonly string[] = []): Promise<void> {
  const format = pictureFormat(path);
  const svg = await new View(parse(compile(chart, { config: STYLE }).spec), { renderer: 'none' }).toSVG();
  await writeOutput(path, [format === 'svg' ? Buffer.from(svg) : rasterised(svg)], inputs);
}

function rasterised(svg: string): Uint8Array {
  const font = {
    loadSystemFonts: false,
    fontFiles: [createRequire(import.meta.url).resolve(FONT_FILE)],
    defaultFontFamily: FONT,
  };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: 2 } }).render().asPng();
}
