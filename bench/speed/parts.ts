// Each kernel through its wrapper, copies included, and each block on what the one before it made.
import type { OperatorFunction } from 'rxjs';
import { collect } from '../../blocks/through.js';
import * as coopwave from '../../index.js';
import { correlate } from '../../src/dsp/correlation.js';
import { FilterBank } from '../../src/dsp/filter-bank.js';
import { sampleCount, span } from '../../src/dsp/iq.js';
import { extremesOf, momentsOf, scaled } from '../../src/dsp/level.js';
import { mixed, times } from '../../src/dsp/mixing.js';
import { withNoise } from '../../src/dsp/noise.js';
import { Random } from '../../src/dsp/random.js';
import { windowedSinc } from '../../src/dsp/responses.js';
import { qppInterleaver, unpunctured } from '../../src/fec/bit-order.js';
import { type TurboCode, TurboEncoder } from '../../src/fec/turbo-code.js';
import { TurboDecoder } from '../../src/fec/turbo-decoder.js';
import { demap, llrsOf } from '../../src/modem/soft-metrics.js';
import { scan } from '../../src/waveform/single-carrier/detector.js';
import { recoverClock } from '../../src/waveform/single-carrier/symbol-timing.js';
import { track } from '../../src/waveform/single-carrier/tracking.js';
import { rateOf } from './measure.js';

const CHUNK = 8192;
const random = new Random(1);
const noise = withNoise(new Float32Array(2 * CHUNK), 1, random);

/** Input samples a second, through 45 taps and a decimation by 4. */
export function filterRate(): number {
  const bank = new FilterBank((t) => windowedSinc(t / 4, 5.625, 6), 22.5, 0);
  return rateOf(CHUNK, () => bank.apply(noise, { origin: 0, step: 4, count: CHUNK / 4 }));
}

/** Data bits a second, for LTE's code with K = 3072, at rate 1/3 and 4 fixed iterations. */
export function turboRates(): { encode: number; decode: number } {
  const code: TurboCode = { polynomials: '13/15', interleaver: qppInterleaver(3072, 47, 96), sent: unpunctured(3072) };
  const [encoder, decoder] = [
    new TurboEncoder(code),
    new TurboDecoder(code, { iterations: 4, extrinsicScaling: 0.75 }),
  ];
  const data = random.bytes(3072 / 8);
  const ratios = withNoise(
    Float32Array.from(encoder.encode(data), (bit) => 4 - 8 * bit),
    16,
    random,
  );
  if (`${decoder.decode(ratios).bytes}` !== `${data}`) throw new Error('the decoder is fast, but wrong');
  return { encode: rateOf(3072, () => encoder.encode(data)), decode: rateOf(3072, () => decoder.decode(ratios)) };
}

/** Samples or symbols a second. */
export function kernelRates(): [name: string, rate: number][] {
  const heard = { symbols: noise, gains: new Float32Array(CHUNK).fill(1), noiseVariance: 1 };
  const constellation = { ratio: 2, baseUser: 1 } as const;
  const metrics = demap(heard, constellation);
  const jobs: Record<string, () => unknown> = {
    mix: () => mixed(noise, 0.01),
    multiply: () => times(noise, noise),
    scale: () => scaled(noise, 2),
    moments: () => momentsOf(noise),
    extremes: () => extremesOf(noise),
    noise: () => withNoise(noise, 1, random),
    'correlate, 64 taps': () => correlate(noise, span(noise, 0, 64)),
    detect: () => scan(noise, 0),
    'recover the clock': () => recoverClock(noise, { firstSymbol: 96, cyclesPerSample: 0, snr: 10 }),
    track: () => track(noise, 112),
    demap: () => demap(heard, constellation),
    LLRs: () => llrsOf(metrics, 1),
  };
  return Object.entries(jobs).map(([name, job]) => [name, rateOf(CHUNK, job)]);
}

/** In samples of the whole link a second, so that they can be set beside one another. */
export function blockRates(): [name: string, rate: number][] {
  const data = [...coopwave.byteSource(random.bytes(20_000), random.bytes(20_000))];
  const samples = collect(data, coopwave.transmitter()).reduce((sum, chunk) => sum + sampleCount(chunk), 0);
  const rates: [string, number][] = [];
  const step = <In, Out>(name: string, input: In[], block: OperatorFunction<In, Out>): Out[] => {
    rates.push([name, rateOf(samples, () => collect(input, block))]);
    return collect(input, block);
  };
  const coded = step('turboEncoder', step('framer', data, coopwave.framer()), coopwave.turboEncoder());
  const bursts = step(
    'burstBuilder',
    step('hierarchicalMapper', coded, coopwave.hierarchicalMapper()),
    coopwave.burstBuilder(),
  );
  const heard = step(
    'channel',
    step('pulseShaper', bursts, coopwave.pulseShaper()),
    coopwave.channel({ snrDb: 11, cfoHz: 37e3, clockPpm: 40 }),
  );
  const found = step('burstSynchroniser', step('frontEnd', heard, coopwave.frontEnd()), coopwave.burstSynchroniser());
  step('amplifier', found, coopwave.amplifier());
  const combined = step('combiner', step('softDemapper', found, coopwave.softDemapper()), coopwave.combiner());
  const frames = step('deframer', step('turboDecoder', combined, coopwave.turboDecoder([2])), coopwave.deframer(2));
  step('byteSink', frames, coopwave.byteSink(2));
  return rates;
}
