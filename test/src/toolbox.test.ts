import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  addLlrs,
  HarqBuffer,
  hardDecisions,
  MODULATIONS,
  Modulation,
  mrc,
  Random,
  TurboCodec,
  unpackBits,
} from '../../index.js';
import { erfc } from '../../src/dsp/erfc.js';
import { meanPower } from '../../src/dsp/level.js';
import { withNoise } from '../../src/dsp/noise.js';

const random = new Random(1);
const bitsOf = (count: number) => unpackBits(random.bytes(Math.ceil(count / 8)), count);
const heard = (symbols, snr: number, noiseVariance = 2) => ({
  symbols: withNoise(symbols, noiseVariance, random, Math.sqrt(snr * noiseVariance)),
  gains: new Float32Array(symbols.length / 2).fill(Math.sqrt(snr * noiseVariance)),
  noiseVariance,
});
const errorsIn = (a, b) => a.reduce((sum, bit, k) => sum + (bit ^ b[k]), 0);

test.each([
  ['bpsk', 2],
  ['qpsk', 4],
  ['16qam', 20],
  ['64qam', 80],
  ['256qam', 300],
])('two copies of %s, combined by MRC, have the BER of the closed form at the sum of their SNRs', (name, snr) => {
  const modem = new Modulation(name);
  const bits = bitsOf(240_000);
  const symbols = modem.modulate(bits);
  const [order, size] = [2 ** modem.bitsPerSymbol, modem.bitsPerSymbol];
  const ber =
    name === 'bpsk'
      ? erfc(Math.sqrt(snr)) / 2
      : (2 / size) * (1 - order ** -0.5) * erfc(Math.sqrt((1.5 * snr) / (order - 1)));
  const llrs = modem.llrs(mrc([heard(symbols, 0.3 * snr), heard(symbols, 0.7 * snr, 0.1)]));
  expect(meanPower(symbols)).toBeCloseTo(1, 1);
  expect(Math.abs(errorsIn(bits, hardDecisions(llrs)) / bits.length / ber - 1)).toBeLessThan(0.06);
  // Calibrated LLRs predict their own errors.
  const predicted = llrs.reduce((sum, llr) => sum + 1 / (1 + Math.exp(Math.abs(llr))), 0) / bits.length;
  expect(Math.abs(predicted / ber - 1)).toBeLessThan(0.06);
});

test('any block comes back through any modulation, rate and redundancy version', () => {
  const lengths = fc.constantFrom(256, 512, 1024, 1536, 2048, 3072, 4096, 6144);
  fc.assert(
    fc.property(
      lengths,
      fc.constantFrom('1/2', '1/3'),
      fc.constantFrom(...MODULATIONS),
      fc.nat(1),
      (blockBits, rate, name, version) => {
        const [codec, modem] = [new TurboCodec({ blockBits, rate }), new Modulation(name)];
        const bits = bitsOf(codec.dataBits);
        const { bits: decoded, ok } = codec.decode(
          codec.depuncture(modem.llrs(heard(modem.modulate(codec.encode(bits, version)), 200)), version),
        );
        expect([ok, errorsIn(bits, decoded)]).toEqual([true, 0]);
      },
    ),
    { numRuns: 60 },
  );
});

test.each([512, 1024, 1536, 2048, 3072, 4096, 6144])(
  'a block of %i bits decodes at an Eb/N0 of 2.5 dB, and not at 0 dB, the limit',
  (blockBits) => {
    const [codec, modem] = [new TurboCodec({ blockBits }), new Modulation('qpsk')];
    const decodes = (db: number) =>
      Array.from(
        { length: 10 },
        () => codec.decode(modem.llrs(heard(modem.modulate(codec.encode(bitsOf(codec.dataBits))), 10 ** (db / 10)))).ok,
      );
    expect([decodes(2.5).includes(false), decodes(0).includes(true)]).toEqual([false, false]);
  },
);

test('incremental redundancy decodes where Chase combining does not, and a new block clears the HARQ buffer', () => {
  const [codec, modem] = [new TurboCodec({ blockBits: 6144 }), new Modulation('qpsk')];
  const bits = bitsOf(codec.dataBits);
  const copy = (version: number) =>
    codec.depuncture(modem.llrs(heard(modem.modulate(codec.encode(bits, version)), 10 ** -0.215)), version);
  const buffer = new HarqBuffer();
  const count = (second: number) =>
    Array.from(
      { length: 20 },
      (_, block) => buffer.add(block, copy(0)) && codec.decode(buffer.add(block, copy(second))).ok,
    ).filter(Boolean).length;
  expect(count(1) - count(0)).toBeGreaterThan(8);
  expect(() => addLlrs([copy(0), new Float32Array(3)])).toThrow(/all of one length/);
});

test('bytes in place of bits, and a reception in place of its payload, are refused with the remedy', () => {
  const [codec, modem] = [new TurboCodec(), new Modulation('qpsk')];
  expect(() => codec.encode(new Uint8Array(codec.dataBits).fill(2, 7))).toThrow(/bit 7 is 2.*unpackBits/);
  expect(() => codec.encode(new Uint8Array(188))).toThrow(/must be 1504, not 188/);
  expect(() => modem.modulate(Uint8Array.of(0, 255))).toThrow(/bit 1 is 255/);
  expect(() => modem.llrs({ payload: heard(modem.modulate(bitsOf(8)), 1) })).toThrow(/pass the reception's payload/);
  expect(() => mrc([undefined])).toThrow(/must handle a reception that is undefined/);
});
