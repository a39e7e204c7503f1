// Samples in a MAT-file: which variables hold them, their rate and their frequency.
import { InputError } from '../../src/errors.js';
import type { Seekable } from '../files/content.js';
import { describeArray } from './arrays.js';
import type { Datatype } from './datatypes.js';
import { type Layout, shown, statedTuning, type Tuning } from './description.js';
import * as mat from './mat-elements.js';

/** MATLAB reads no larger variable from this version of the format. */
export const MAX_MAT_BYTES = 2 ** 31 - 1024;
const RATE_NAMES = /^(fs|samp(le|ling)?_?(rate|freq(uency)?))$/i;
const FREQUENCY_NAMES = /^(fc|cent(er|re)_?freq(uency)?)$/i;

async function samplesIn(name: string, variables: readonly mat.Variable[]): Promise<Omit<Layout, 'container'>> {
  const arrays = variables.filter(({ open, scalar }) => open && scalar === undefined).sort((a, b) => b.count - a.count);
  const named = (pattern: RegExp): mat.Variable | undefined => arrays.find((each) => pattern.test(each.name));
  const complex = arrays.filter(({ isComplex }) => isComplex);
  const [i, q] = [named(/^(i|re|real)$/i), named(/^(q|im|imag)$/i)];
  if (complex.length === 0 && i?.open && q?.open && i.count === q.count)
    return describeArray({ ...(await i.open()), imaginary: (await q.open()).real });

  const chosen = named(/^iq$/i) ?? complex[0] ?? arrays[0];
  if (!chosen?.open) {
    throw new InputError(
      `${name} has no numeric array among its variables ${shown(variables.map((each) => each.name))}; save the samples as a complex vector, outside any struct or cell`,
    );
  }
  const layout = describeArray(await chosen.open());
  const others = (chosen.isComplex ? complex : arrays).filter((each) => each !== chosen && each.count > 1);
  const warning = `${name}: reading the variable ${chosen.name}, and not ${shown(others.map((each) => each.name))}; name the one that you want iq`;
  return {
    ...layout,
    warnings: [...(layout.warnings ?? []), ...(others.length > 0 && chosen.name !== 'iq' ? [warning] : [])],
  };
}

export async function describeMat(content: Seekable): Promise<Layout> {
  const variables = mat.variablesIn(content);
  const [rate, frequency] = [RATE_NAMES, FREQUENCY_NAMES].map(
    (names) => variables.find(({ name, scalar }) => scalar !== undefined && names.test(name))?.scalar,
  );
  const tuning = statedTuning(content.name, rate, frequency);
  return { ...(await samplesIn(content.name, variables)), ...tuning, container: 'MATLAB', isPacked: true };
}

const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);
const padding = (bytes: number): Buffer => Buffer.alloc(-bytes & 7);

/** A column vector's element, up to its values. Its name has at most 8 letters. */
function matrixHeader(name: string, flags: number, rows: number, partBytes: number): Buffer {
  const head = Buffer.concat([
    words(mat.UINT32, 8, flags, 0, mat.INT32, 8, rows, 1, mat.INT8, name.length),
    Buffer.from(name.padEnd(8, '\0')),
  ]);
  const parts = flags & mat.COMPLEX_FLAG ? 2 : 1;
  return Buffer.concat([words(mat.MATRIX, head.length + parts * (8 + partBytes + padding(partBytes).length)), head]);
}

/** A MAT-file with the complex column `iq`, and the numbers `fs` and `fc` where they are known. */
export async function* matFile(
  samples: Seekable,
  { sampleBytes }: Datatype,
  { sampleRate, frequency }: Tuning,
): AsyncGenerator<Uint8Array, void> {
  yield Buffer.from(`${'MATLAB 5.0 MAT-file, written by coopwave'.padEnd(mat.HEADER_BYTES - 4)}\0\x01IM`, 'latin1');
  for (const [name, value] of Object.entries({ fs: sampleRate, fc: frequency })) {
    if (value === undefined) continue;
    const bytes = new Uint8Array(Float64Array.of(value).buffer);
    yield Buffer.concat([matrixHeader(name, mat.DOUBLE_CLASS, 1, 8), words(mat.DOUBLE, 8), bytes]);
  }
  const [arrayClass, type, Values] =
    sampleBytes === 8 ? [mat.SINGLE_CLASS, mat.SINGLE, Float32Array] : [mat.DOUBLE_CLASS, mat.DOUBLE, Float64Array];
  const partBytes = samples.size / 2;
  yield matrixHeader('iq', arrayClass | mat.COMPLEX_FLAG, samples.size / sampleBytes, partBytes);
  for (const part of [0, 1]) {
    yield words(type, partBytes);
    for await (const piece of samples.read()) {
      const both = new Values(piece.buffer as ArrayBuffer, piece.byteOffset, (2 * piece.length) / sampleBytes);
      const one = new Values(both.length / 2);
      for (let k = 0; k < one.length; k++) one[k] = both[2 * k + part];
      yield new Uint8Array(one.buffer);
    }
    yield padding(partBytes);
  }
}
