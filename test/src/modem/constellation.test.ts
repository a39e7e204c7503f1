import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  Constellation,
  erfc,
  fromDb,
  hardDecisions,
  MODULATIONS,
  Modulation,
  Psk,
  Random,
  Superposition,
} from '../../../index.js';
import { withNoise } from '../../../src/dsp/noise.js';
import { largestDifference } from '../../support/signals.js';

const bitsOf = (count: number, seed: number) => new Random(seed).bytes(count).map((byte) => byte & 1);
const heardAt = (symbols: Float32Array, snrDb: number) => ({
  symbols: withNoise(symbols, fromDb(-snrDb), new Random(5)),
  gains: new Float32Array(symbols.length / 2).fill(1),
  noiseVariance: fromDb(-snrDb),
});
const berOf = (llrs: Float32Array, bits: Uint8Array) =>
  hardDecisions(llrs).filter((bit, at) => bit !== bits[at]).length / bits.length;
/** The chance that noise of this variance moves one axis by more than a distance. */
const beyond = (distance: number, snrDb: number) => erfc(distance * Math.sqrt(fromDb(snrDb))) / 2;

test.each(MODULATIONS)("%s's kernels give what its points give", (name) => {
  const fast = new Modulation(name);
  const plain = new Constellation(fast.points);
  const bits = bitsOf(960, 1);
  expect(largestDifference(fast.modulate(bits), plain.modulate(bits))).toBeLessThan(1e-6);
  const heard = heardAt(fast.modulate(bits), 6);
  expect(largestDifference(fast.llrs(heard), plain.llrs(heard))).toBeLessThan(0.01);
});

test('any different points carry any bits, at unit mean energy', () => {
  const point = fc.record({ re: fc.integer({ min: -9, max: 9 }), im: fc.integer({ min: -9, max: 9 }) });
  const points = fc
    .constantFrom(2, 4, 32)
    .chain((size) => fc.uniqueArray(point, { minLength: size, maxLength: size, selector: JSON.stringify }));
  fc.assert(
    fc.property(points, fc.nat(), (each, seed) => {
      const own = new Constellation(each);
      const bits = bitsOf(60, seed);
      expect(own.points.reduce((sum, { re, im }) => sum + re * re + im * im, 0) / each.length).toBeCloseTo(1, 9);
      expect(hardDecisions(own.llrs(heardAt(own.modulate(bits), 60)))).toEqual(bits);
    }),
  );
});

test('on-off keying and 8-PSK have the BERs of their closed forms', () => {
  const bits = bitsOf(300_000, 2);
  const ook = new Constellation([
    { re: 0, im: 0 },
    { re: 1, im: 0 },
  ]);
  expect(berOf(ook.llrs(heardAt(ook.modulate(bits), 7)), bits) / beyond(Math.SQRT1_2, 7)).toBeCloseTo(1, 1);
  const psk = new Psk(8);
  expect(psk.modulate(bits.subarray(0, 99))).toEqual(psk.symbols(psk.indices(bits.subarray(0, 99))));
  expect(
    berOf(psk.llrs(heardAt(psk.modulate(bits), 12)), bits) / ((2 / 3) * beyond(Math.sin(Math.PI / 8), 12)),
  ).toBeCloseTo(1, 1);
});

test('in superposed QPSK the strong layer has the BER of its closed form, and so has the weak one after SIC', () => {
  const noma = new Superposition([9, 1].map((power) => ({ constellation: new Modulation('qpsk'), power })));
  const layers = [bitsOf(200_000, 3), bitsOf(200_000, 4)];
  const heard = heardAt(noma.modulateLayers(layers), 9);
  const [strong, weak] = [0.9, 0.1].map((share) => Math.sqrt(share / 2));
  expect(
    berOf(noma.layerLlrs(heard, 0), layers[0]) / ((beyond(strong + weak, 9) + beyond(strong - weak, 9)) / 2),
  ).toBeCloseTo(1, 1);
  const cancelled = berOf(noma.layerLlrs(heard, 1, [layers[0]]), layers[1]);
  expect(cancelled / beyond(weak, 9)).toBeCloseTo(1, 1.5);
  expect(berOf(noma.layerLlrs(heard, 1), layers[1])).toBeGreaterThan(1.05 * cancelled);
});

test.each([
  [() => new Constellation([{ re: 1, im: 0 }]), /2, 4, 8/],
  [() => new Constellation([1, -1]), /\{ re, im \}/],
  [() => new Superposition([{ constellation: new Modulation('qpsk'), power: -1 }]), /power/],
  [() => new Superposition([1, 2].map((power) => ({ constellation: new Modulation('256qam'), power }))), /1 to 12/],
])('bad points and layers are refused: %#', (make, message) => {
  expect(make).toThrow(message);
});
