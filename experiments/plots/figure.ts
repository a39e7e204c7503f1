// A figure, apart from the format that it is saved in.
import { InputError } from '../../src/errors.js';

/** Seven colours and six shapes make this many pairs. */
const MAX_CURVES = 42;

export interface Row {
  readonly curve: string;
  readonly x: number;
  readonly y: number;
  /** Its 95% interval. */
  readonly low?: number;
  readonly high?: number;
  /** A closed form over the same fades, and the paper's own formula. */
  readonly exact?: number;
  readonly formula?: number;
}

/** `joined` is marks that dashes join, and `steps` is a distribution. */
export type CurveStyle = 'joined' | 'marks' | 'line' | 'steps';

export interface Figure {
  readonly title?: string;
  /** What the marks and lines are, and what they assume. */
  readonly notes: readonly string[];
  readonly xTitle: string;
  readonly yTitle: string;
  /** A logarithmic axis has whole decades. */
  readonly y: { readonly logarithmic: boolean; readonly least: number; readonly most: number };
  readonly curves: ReadonlyMap<string, CurveStyle>;
  readonly panels: readonly { readonly title: string; readonly rows: readonly Row[] }[];
}

export function requireFewCurves({ size }: Figure['curves']): void {
  if (size > MAX_CURVES)
    throw new InputError(`a picture holds at most ${MAX_CURVES} curves, not ${size}; split the experiment`);
}

export function rangeOf(values: readonly number[]): { least: number; most: number } {
  return { least: values.reduce((a, b) => Math.min(a, b)), most: values.reduce((a, b) => Math.max(a, b)) };
}
