import { existsSync } from 'node:fs';
import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import { meanPower, withIqSwapped } from '../../src/dsp/level.js';
import { InputError } from '../../src/errors.js';
import { inputName, readBytes, sizeOf } from '../files/input.js';
import { CF32, type Datatype, decodeSamples, isInteger, parseDatatype } from './datatypes.js';
import type { Description } from './description.js';
import { describeRaw } from './raw.js';
import { describeSigmf, isSigmfPair, pairPaths } from './sigmf.js';

/** What the user knows better than the file does. */
export interface CaptureOverrides {
  /** A SigMF name, such as `ci8` or `cf32_le`. */
  readonly datatype?: string;
  readonly sampleRate?: number;
  readonly frequency?: number;
  readonly swapIq?: boolean;
}

/** A recording or a pipe, ready to be read. What cannot be told is undefined. */
export interface Capture {
  readonly name: string;
  readonly container: string;
  /** Every file that belongs to it. */
  readonly files: readonly string[];
  readonly datatype: Datatype;
  readonly sampleRate: number | undefined;
  readonly frequency: number | undefined;
  /** Unknown for a pipe, which can also be read only once. */
  readonly samples: number | undefined;
  /** Reads no faster than the chunks are taken. */
  read(): AsyncGenerator<Iq, void>;
}

/** Beyond this, a product of two samples overflows 32-bit floats. */
const LARGEST_VALUE = 1e15;

/** What a capture says about itself. */
export async function describeCapture(path: string): Promise<Description> {
  const namesPair = isSigmfPair(path) || (!existsSync(path) && existsSync(pairPaths(path).metaPath));
  return namesPair ? describeSigmf(path) : describeRaw(path);
}

function requireNumbers(samples: Iq, first: number, name: string): void {
  if (meanPower(samples) < LARGEST_VALUE ** 2 / samples.length) return;
  const at = samples.findIndex((value) => !(Math.abs(value) <= LARGEST_VALUE));
  if (at < 0) return;
  throw new InputError(
    `${name}: sample ${first + (at >> 1)} is ${samples[at]}, which no radio gives; ` +
      'the capture is damaged, or is not in the format it was read as (pass --datatype)',
  );
}

/** A last sample that is cut short is dropped. */
async function* readSamples({ dataPath, extents }: Description, datatype: Datatype): AsyncGenerator<Iq, void> {
  let count = 0;
  for (const extent of extents ?? [undefined]) {
    let rest: Uint8Array = new Uint8Array(0);
    for await (const piece of readBytes(dataPath, extent)) {
      const bytes = rest.length > 0 ? Buffer.concat([rest, piece]) : piece;
      const whole = bytes.length - (bytes.length % datatype.sampleBytes);
      rest = bytes.subarray(whole);
      const samples = decodeSamples(bytes.subarray(0, whole), datatype);
      if (!isInteger(datatype)) requireNumbers(samples, count, inputName(dataPath));
      count += sampleCount(samples);
      if (whole > 0) yield samples;
    }
  }
}

/** Opens a capture, or `-` for standard input. A pipe holds `cf32_le` unless told otherwise. */
export async function openCapture(path: string, overrides: CaptureOverrides = {}): Promise<Capture> {
  const description = await describeCapture(path);
  const { container, dataPath, sidecars = [], extents } = description;
  const size = sizeOf(dataPath);
  const stated = description.datatype ?? (size === undefined ? CF32 : undefined);
  const datatype = overrides.datatype === undefined ? stated : parseDatatype(overrides.datatype);
  if (!datatype) {
    throw new InputError(
      `${path}: cannot tell the sample format; pass --datatype (ci8 for hackrf_transfer, cf32_le for GNU Radio)`,
    );
  }
  const lengths = extents?.map(({ bytes }) => bytes) ?? (size === undefined ? undefined : [size]);
  return {
    name: inputName(path),
    container,
    files: [dataPath, ...sidecars],
    datatype,
    sampleRate: overrides.sampleRate ?? description.sampleRate,
    frequency: overrides.frequency ?? description.frequency,
    samples: lengths?.reduce((sum, bytes) => sum + Math.floor(bytes / datatype.sampleBytes), 0),
    async *read() {
      for await (const samples of readSamples(description, datatype))
        yield overrides.swapIq ? withIqSwapped(samples) : samples;
    },
  };
}
