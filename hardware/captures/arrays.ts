// Samples in a numeric array, as NumPy and MATLAB store one. Time runs along its longer axis.
import type { Iq } from '../../src/dsp/iq.js';
import { InputError } from '../../src/errors.js';
import type { Seekable } from '../files/content.js';
import { type Datatype, decodeSamples } from './datatypes.js';
import { type Layout, MAX_CHANNELS } from './description.js';

/** The I or the Q values of an array. */
export interface Plane {
  readonly content: Seekable;
  readonly offset: number;
  /** In values, from one element to the next. */
  readonly stride: number;
  /** Only the format of its components, and their scale, count. */
  readonly datatype: Datatype;
}

export interface NumericArray {
  /** For messages. */
  readonly name: string;
  readonly shape: readonly number[];
  readonly isColumnMajor: boolean;
  readonly real: Plane;
  readonly imaginary?: Plane;
}

const PIECE_VALUES = 1 << 16;

const valueBytes = ({ datatype }: Plane): number => datatype.sampleBytes / 2;

function readPlane(plane: Plane, first: number, count: number): Float32Array {
  const { content, offset, stride, datatype } = plane;
  const size = valueBytes(plane);
  return decodeSamples(content.peek(offset + first * stride * size, ((count - 1) * stride + 1) * size), datatype);
}

/** I and Q from planes that need not be interleaved. */
export function describePlanes(i: Plane, q: Plane, samples: number): Pick<Layout, 'datatype' | 'decoded'> {
  const step = Math.ceil(PIECE_VALUES / i.stride);
  function* read(): Generator<Iq, void> {
    for (let first = 0; first < samples; first += step) {
      const count = Math.min(step, samples - first);
      const chunk = new Float32Array(2 * count);
      for (const [part, plane] of [i, q].entries()) {
        const values = readPlane(plane, first, count);
        for (let k = 0; k < count; k++) chunk[2 * k + part] = values[k * plane.stride];
      }
      yield chunk;
    }
  }
  return { datatype: i.datatype, decoded: { samples, read } };
}

/** A complex vector, a complex matrix of channels, or a real matrix whose two columns or rows are I and Q. */
export function describeArray({
  name,
  shape,
  isColumnMajor,
  real,
  imaginary,
}: NumericArray): Omit<Layout, 'container'> {
  const axes = (isColumnMajor ? shape : shape.toReversed()).filter((length) => length !== 1);
  const [fast = 1, slow = 1] = axes;
  const [samples, width] = fast * slow === 0 ? [0, imaginary ? 1 : 2] : [Math.max(fast, slow), Math.min(fast, slow)];
  const size = valueBytes(real);
  const stated = `${name} has the shape ${shape.join(' x ')}`;
  if (axes.length > 2 || width > MAX_CHANNELS || (!imaginary && width > 2))
    throw new InputError(`${stated}, which is no list of samples; save one complex vector, or two columns of I and Q`);
  const data = real.content;
  if (!imaginary && width === 1) {
    const extents = [{ offset: real.offset, bytes: samples * size }];
    return { data, extents, obstacle: `${name} is real-valued, not IQ` };
  }

  const isTimeFast = fast > slow;
  const stride = real.stride * (isTimeFast ? 1 : width);
  const i = { ...real, stride };
  const q = imaginary ? { ...imaginary, stride } : { ...i, offset: real.offset + size * (isTimeFast ? samples : 1) };
  const warnings = imaginary && width > 1 ? [`${stated}, taken as ${width} channels; reading only the first`] : [];
  if (stride === 2 && q.content === data && q.offset === i.offset + size)
    return { data, warnings, datatype: i.datatype, extents: [{ offset: i.offset, bytes: 2 * samples * size }] };
  return { ...describePlanes(i, q, samples), warnings };
}
