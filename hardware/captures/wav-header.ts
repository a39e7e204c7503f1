import { InputError } from '../../src/errors.js';
import { type Datatype, isInteger } from './datatypes.js';
import { UNKNOWN_LENGTH } from './riff.js';
import { AUXI_FREQUENCY_AT, FLOAT, MAX_UINT32, PCM } from './wav.js';

const AUXI_BYTES = 164;

interface WavSettings {
  readonly datatype: Datatype;
  readonly sampleRate: number;
  readonly frequency?: number;
}

export function requireWavRate(path: string, sampleRate?: number): number {
  if (sampleRate === undefined) throw new InputError(`${path}: WAV must state a sample rate; pass --sample-rate`);
  if (Number.isInteger(sampleRate) && sampleRate >= 1 && sampleRate <= MAX_UINT32) return sampleRate;
  throw new InputError(`${path}: WAV's rate is a whole number up to ${MAX_UINT32}, not ${sampleRate}; write SigMF`);
}

/** Little-endian numbers, each given with its width in bytes. */
function fields(...numbers: readonly (readonly [width: number, value: number])[]): Buffer {
  return Buffer.concat(
    numbers.map(([width, value]) => {
      const field = Buffer.alloc(8);
      field.writeBigUInt64LE(BigInt(value));
      return field.subarray(0, width);
    }),
  );
}

function chunk(id: string, body: Buffer, length: number = body.length): Buffer {
  return Buffer.concat([Buffer.from(id), fields([4, length]), body]);
}

function auxiChunks({ sampleRate, frequency = 0 }: WavSettings): Buffer[] {
  if (!(frequency >= 1 && frequency <= MAX_UINT32)) return [];
  const body = Buffer.alloc(AUXI_BYTES);
  fields([4, Math.round(frequency)], [4, sampleRate]).copy(body, AUXI_FREQUENCY_AT);
  return [chunk('auxi', body)];
}

/** All that goes before `dataBytes` of samples: RIFF, or RF64 where 32 bits cannot count them. */
export function wavHeader(settings: WavSettings, dataBytes: number): Buffer {
  const { datatype, sampleRate } = settings;
  const { sampleBytes } = datatype;
  const samples = dataBytes / sampleBytes;
  const byteRate = Math.min(sampleRate * sampleBytes, MAX_UINT32);
  const format = (tag: number): Buffer =>
    fields([2, tag], [2, 2], [4, sampleRate], [4, byteRate], [2, sampleBytes], [2, 4 * sampleBytes]);
  // Any format but PCM must also give the length of its extension, and a count of samples.
  const formats = isInteger(datatype)
    ? [chunk('fmt ', format(PCM))]
    : [
        chunk('fmt ', Buffer.concat([format(FLOAT), fields([2, 0])])),
        chunk('fact', fields([4, Math.min(samples, UNKNOWN_LENGTH)])),
      ];
  const chunks = Buffer.concat([...formats, ...auxiChunks(settings)]);
  const [wave, nothing] = [Buffer.from('WAVE'), Buffer.alloc(0)];
  const riffBytes = wave.length + chunks.length + 8 + dataBytes;
  if (riffBytes < UNKNOWN_LENGTH) {
    return Buffer.concat([chunk('RIFF', wave, riffBytes), chunks, chunk('data', nothing, dataBytes)]);
  }
  const ds64Bytes = 36;
  const ds64 = chunk('ds64', fields([8, riffBytes + ds64Bytes], [8, dataBytes], [8, samples], [4, 0]));
  return Buffer.concat([chunk('RF64', wave, UNKNOWN_LENGTH), ds64, chunks, chunk('data', nothing, UNKNOWN_LENGTH)]);
}
