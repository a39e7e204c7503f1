import uPlot from 'uplot';
import { GRID, MUTED } from './colours.js';
import { html } from './dom.js';
import { figure } from './words.js';

export interface Axis {
  /** With its unit. */
  readonly label: string;
  range(least: number, most: number): [number, number];
  /** Places, and what to write at them. */
  readonly ticks?: readonly (readonly [number, string])[];
}

export interface PlotSettings {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** For a width. */
  height(width: number): number;
  readonly series?: uPlot.Series[];
  /** Draws within the axes, in the canvas's own pixels. */
  paint?(plot: uPlot): void;
}

/** What the axes take of a plot's width and height. */
export const MARGINS = { x: 66, y: 48 };

/** A plot that is out of sight is painted only this often, since the browser may share its cores with the nodes. */
const UNSEEN_MS = 3000;

function axisOf({ label, ticks }: Axis, size: number, space: number): uPlot.Axis {
  const font = '11px system-ui, sans-serif';
  return {
    ...{ label, font, size, space },
    ...{ labelFont: font, labelSize: 16, gap: 3, stroke: MUTED },
    grid: { stroke: GRID, width: 1 },
    ticks: { show: false },
    ...(ticks && { splits: ticks.map(([at]) => at) }),
    values: (_, places) =>
      ticks?.map(([, text]) => text) ??
      places.map((at) => figure(at, `${Number(at.toFixed(3))}`.split('.')[1]?.length)),
  };
}

export function key(colour: string, mark: string, text: string): HTMLElement {
  const swatch = html('i', {}, mark);
  swatch.style.color = colour;
  return html('span', { class: 'key' }, swatch, text);
}

/** A captioned plot, as wide as its place on the page. */
export class Plot {
  readonly element: HTMLElement;
  private readonly caption = html('figcaption');
  private readonly heading: HTMLElement;
  private readonly plot: uPlot;
  private inSight = true;
  private paintedAt = 0;
  private unpainted: uPlot.AlignedData | undefined;

  constructor({ title, x, y, height, series = [{}], paint }: PlotSettings) {
    this.heading = html('b', {}, title);
    this.element = html('figure', { 'aria-label': title }, this.caption);
    this.label();
    const clipped = (plot: uPlot): void => {
      const { ctx, bbox } = plot;
      ctx.save();
      ctx.clip(new Path2D(`M${bbox.left} ${bbox.top}h${bbox.width}v${bbox.height}h${-bbox.width}z`));
      paint?.(plot);
      ctx.restore();
    };
    const options: uPlot.Options = {
      width: 200,
      height: height(200),
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: (_, least, most) => x.range(least, most) },
        y: { range: (_, least, most) => y.range(least, most) },
      },
      axes: [axisOf(x, 24, 44), axisOf(y, 34, 22)],
      series: [{}, ...series.map((each) => ({ points: { show: false }, width: 2, ...each }))],
      hooks: { draw: [clipped] },
    };
    this.plot = new uPlot(options, [[0], ...series.map(() => [null])], this.element);
    new ResizeObserver(() => {
      const width = this.element.clientWidth;
      if (width > 0 && width !== this.plot.width) this.plot.setSize({ width, height: height(width) });
    }).observe(this.element);
    new IntersectionObserver((changes) => {
      this.inSight = changes[changes.length - 1].isIntersecting;
      if (this.unpainted) this.show(this.unpainted);
    }).observe(this.element);
  }

  label(...keys: (Node | string)[]): void {
    this.caption.replaceChildren(this.heading, ...keys);
  }

  /** Without data, it only paints again. */
  show(data: uPlot.AlignedData = this.plot.data): void {
    this.unpainted = data;
    if (!this.inSight && performance.now() - this.paintedAt < UNSEEN_MS) return;
    [this.unpainted, this.paintedAt] = [undefined, performance.now()];
    this.plot.setData(data);
  }
}
