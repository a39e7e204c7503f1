import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import { meanPower, withIqSwapped } from '../../src/dsp/level.js';
import { InputError } from '../../src/errors.js';
import type { Extent } from '../files/extent.js';
import { inputName, readBytes, readExtents, sizeOf } from '../files/input.js';
import type { Losses } from '../losses.js';
import type { Gains } from '../radio.js';
import { CF32, type Datatype, decodeSamples, isInteger, parseDatatype } from './datatypes.js';
import type { Description } from './description.js';
import { describeCapture } from './formats.js';

export { describeCapture };

/** What the user knows better than the file does. */
export interface CaptureOverrides {
  /** A SigMF name, such as `ci8` or `cf32_le`. */
  readonly datatype?: string;
  readonly sampleRate?: number;
  readonly frequency?: number;
  readonly symbolRate?: number;
  readonly swapIq?: boolean;
}

/** A recording, a pipe or a radio, ready to be read. What cannot be told is undefined. */
export interface Capture {
  readonly name: string;
  readonly container: string;
  /** Every file that belongs to it. */
  readonly files: readonly string[];
  readonly datatype: Datatype;
  readonly sampleRate: number | undefined;
  readonly frequency: number | undefined;
  /** How far above the samples' centre our bursts lie, if a radio was tuned so. */
  readonly signalOffsetHz?: number;
  /** Of those bursts, if the capture or the user states it. */
  readonly symbolRate?: number;
  /** Unknown for a pipe, which can also be read only once. */
  readonly samples: number | undefined;
  /** What is doubtful about it, in words fit to show. */
  readonly warnings: readonly string[];
  /** What its files say, before any override. */
  readonly stated?: Description;
  /** For a radio, whose samples have no end of their own. */
  readonly live?: { readonly losses: Losses; readonly gains?: Gains; stop(): Promise<void> };
  /** Reads no faster than the chunks are taken. */
  read(): AsyncGenerator<Iq, void>;
}

/** Beyond this, a product of two samples overflows 32-bit floats. */
const LARGEST_VALUE = 1e15;

function requireNumbers(samples: Iq, first: number, name: string): void {
  if (meanPower(samples) < LARGEST_VALUE ** 2 / samples.length) return;
  const at = samples.findIndex((value) => !(Math.abs(value) <= LARGEST_VALUE));
  if (at < 0) return;
  throw new InputError(
    `${name}: sample ${first + (at >> 1)} is ${samples[at]}, which no radio gives; ` +
      'the capture is damaged, or is not in the format it was read as (pass --datatype)',
  );
}

function firstChannel(bytes: Uint8Array, sampleBytes: number, channels: number): Uint8Array {
  if (channels === 1) return bytes;
  const kept = new Uint8Array(bytes.length / channels);
  for (let to = 0, from = 0; to < kept.length; from += channels * sampleBytes) {
    for (let k = 0; k < sampleBytes; k++) kept[to++] = bytes[from + k];
  }
  return kept;
}

/** A last sample that is cut short is dropped. */
async function* readSamples(
  { dataPath, channels = 1 }: Description,
  extents: readonly Extent[] | undefined,
  datatype: Datatype,
): AsyncGenerator<Iq, void> {
  let count = 0;
  let rest: Uint8Array = new Uint8Array(0);
  for await (const piece of extents ? readExtents(dataPath, extents) : readBytes(dataPath)) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, piece]) : piece;
    const whole = bytes.length - (bytes.length % (channels * datatype.sampleBytes));
    rest = bytes.subarray(whole);
    const samples = decodeSamples(firstChannel(bytes.subarray(0, whole), datatype.sampleBytes, channels), datatype);
    if (!isInteger(datatype)) requireNumbers(samples, count, inputName(dataPath));
    count += sampleCount(samples);
    if (whole > 0) yield samples;
  }
}

/** Each extent without the part of a sample that it may end in. */
export function wholeExtents(extents: readonly Extent[], indexBytes: number): Extent[] {
  return extents.map((extent) => {
    const spare = extent.bytes % indexBytes;
    return spare === 0 ? extent : { offset: extent.offset, bytes: extent.bytes - spare };
  });
}

function unknownFormat(path: string, { obstacle, warnings = [] }: Description): InputError {
  if (obstacle) return new InputError(`${obstacle}; if the samples are IQ, --datatype reads them all the same`);
  const hints = 'ci8 for hackrf_transfer, cu8 for rtl_sdr, ci16_le for UHD, cf32_le for GNU Radio';
  return new InputError([`${path}: cannot tell the sample format; pass --datatype (${hints})`, ...warnings].join('\n'));
}

function warningsOf(stated: Description, overrides: CaptureOverrides, datatype: Datatype): string[] {
  const { dataPath, channels = 1, obstacle, warnings = [] } = stated;
  return [
    ...warnings,
    obstacle && `${obstacle}; the samples are read as ${datatype.name} all the same`,
    channels > 1 && `${dataPath} holds ${channels} channels; reading only the first`,
    overrides.sampleRate === undefined && stated.rateDoubt,
    overrides.frequency === undefined && stated.frequencyDoubt,
  ].filter((warning) => typeof warning === 'string');
}

/** Opens a capture, or `-` for standard input. A pipe holds `cf32_le` unless told otherwise. */
export async function openCapture(path: string, overrides: CaptureOverrides = {}): Promise<Capture> {
  const forced = overrides.datatype === undefined ? undefined : parseDatatype(overrides.datatype);
  const stated = await describeCapture(path, forced);
  const { container, dataPath, sidecars = [], channels = 1 } = stated;
  const size = sizeOf(dataPath);
  const own = stated.datatype ?? (size === undefined && !stated.obstacle ? CF32 : undefined);
  // Repeating the file's own datatype keeps its scale, which the name does not carry.
  const datatype = forced && forced.name !== own?.name ? forced : own;
  if (!datatype) throw unknownFormat(path, stated);

  const indexBytes = channels * datatype.sampleBytes;
  const extents = stated.extents && wholeExtents(stated.extents, indexBytes);
  const bytes = extents?.reduce((sum, extent) => sum + extent.bytes, 0) ?? size;
  return {
    name: inputName(path),
    container,
    files: [dataPath, ...sidecars],
    datatype,
    sampleRate: overrides.sampleRate ?? stated.sampleRate,
    frequency: overrides.frequency ?? stated.frequency,
    signalOffsetHz: stated.signalOffsetHz,
    symbolRate: overrides.symbolRate ?? stated.symbolRate,
    samples: bytes === undefined ? undefined : Math.floor(bytes / indexBytes),
    warnings: warningsOf(stated, overrides, datatype),
    stated,
    async *read() {
      for await (const samples of readSamples(stated, extents, datatype))
        yield overrides.swapIq ? withIqSwapped(samples) : samples;
    },
  };
}
