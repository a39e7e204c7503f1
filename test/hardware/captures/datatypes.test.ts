import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeSamples, encodeSamples, parseDatatype } from '../../../hardware/captures/datatypes.js';

/** The sample 0.5 - 1j in every complex SigMF datatype. */
const STORED = {
  ci8: '4080',
  cu8: 'c000',
  ci16_le: '00400080',
  ci16_be: '40008000',
  cu16_le: '00c00000',
  cu16_be: 'c0000000',
  ci32_le: '0000004000000080',
  ci32_be: '4000000080000000',
  cu32_le: '000000c000000000',
  cu32_be: 'c000000000000000',
  cf32_le: '0000003f000080bf',
  cf32_be: '3f000000bf800000',
  cf64_le: '000000000000e03f000000000000f0bf',
  cf64_be: '3fe0000000000000bff0000000000000',
};

test.each(Object.entries(STORED))('%s is read at any alignment and written as SigMF defines it', (name, hex) => {
  const datatype = parseDatatype(name);
  for (const padding of ['', '00']) {
    const bytes = new Uint8Array(Buffer.from(padding + hex, 'hex')).subarray(padding.length / 2);
    expect([...decodeSamples(bytes, datatype)]).toEqual([0.5, -1]);
  }
  expect(Buffer.from(encodeSamples(Float32Array.of(0.5, -1), datatype).bytes).toString('hex')).toBe(hex);
});

test('samples survive any format to within half its step', () => {
  const value = fc.float({ min: -1, max: 127 / 128, noNaN: true });
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(STORED)), value, value, (name, i, q) => {
      const datatype = parseDatatype(name);
      const back = decodeSamples(encodeSamples(Float32Array.of(i, q), datatype).bytes, datatype);
      expect(Math.max(Math.abs(back[0] - i), Math.abs(back[1] - q))).toBeLessThanOrEqual(
        name.startsWith('cf') ? 0 : 0.5 / datatype.fullScale,
      );
    }),
  );
});

test('integers saturate and are counted, and never wrap', () => {
  const { bytes, clipped } = encodeSamples(Float32Array.of(1.1, -7, 0.9, 0), parseDatatype('ci8'));
  expect([[...new Int8Array(bytes.buffer)], clipped]).toEqual([[127, -128, 115, 0], 2]);
});

test.each(['rf32_le', 'cf8', 'ci64_le', 'cf32_xx', 'constructor', ''])('%j is no complex datatype', (name) => {
  expect(() => parseDatatype(name)).toThrow(/not a complex sample format/);
});
