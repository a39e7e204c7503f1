// Each receiver against a search of every possibility, with signals made here from the papers' equations.
import { expect, test } from 'vitest';
import { Random } from '../../../../src/dsp/random.js';
import { SCHEMES } from '../../../../src/scheme-table.js';
import { codeOf, encodeGroup } from '../../../../src/schemes/dlbc/code.js';
import { maximumLikelihood, softCancellation } from '../../../../src/schemes/multisource/detectors.js';
import {
  accumulate,
  interleaver,
  RepeatAccumulateDecoder,
} from '../../../../src/schemes/multisource/repeat-accumulate.js';

async function protocolOf(scheme: string, settings) {
  const { node } = await SCHEMES[scheme].protocol(SCHEMES[scheme].resolve({ ...settings, lanes: 1 }));
  return { decide: (received) => node('destination').decode({ number: 0, received }) };
}
const words = (order: number, length: number) =>
  Array.from({ length: order ** length }, (_, word) =>
    Array.from({ length }, (_, k) => Math.floor(word / order ** k) % order),
  );

/** Sends a random word through fades and noise, and finds the likeliest word by trying them all. */
function searched(candidates: number[][], signal: (word: number[]) => number[][], random: Random) {
  const turns = signal(candidates[random.uint32() % candidates.length]).map(([re, im]) => {
    const [gain, noiseVariance, noise] = [2 * random.uniform(), 0.05 + random.uniform() / 2, random.complexGaussian()];
    const symbols = Float32Array.of(
      gain * re + Math.sqrt(noiseVariance) * noise.re,
      gain * im + Math.sqrt(noiseVariance) * noise.im,
    );
    return { symbols, gains: Float32Array.of(gain), noiseVariance };
  });
  const costs = candidates.map((word) =>
    signal(word).reduce((sum, [re, im], k) => {
      const { symbols, gains, noiseVariance } = turns[k];
      return sum + ((symbols[0] - gains[0] * re) ** 2 + (symbols[1] - gains[0] * im) ** 2) / noiseVariance;
    }, 0),
  );
  return { turns, best: candidates[costs.indexOf(Math.min(...costs))] };
}

test.each([
  [2, 6, 0.8],
  [4, 4, 0.9],
  [8, 3, 0.95],
])('the joint SNCC receiver is exhaustive search, at order %i with %i users', async (order, users, c1) => {
  const protocol = await protocolOf('sncc', { order, users, c1 });
  const signal = (word: number[]) =>
    word.map((index, turn) => {
      const xor = word.slice(0, turn).reduce((a, b) => a ^ b, 0);
      const size = turn === 0 ? 1 : c1 + (2 * xor + 1 - order) * Math.sqrt((3 * (1 - c1 ** 2)) / (order ** 2 - 1));
      return [Math.cos, Math.sin].map((part) => size * part((2 * Math.PI * index) / order));
    });
  const random = new Random(order);
  for (let trial = 0; trial < 100; trial++) {
    const { turns, best } = searched(words(order, users), signal, random);
    const guesses = protocol.decide((turn) => ({ payload: turns[turn], note: Uint8Array.of(Number(turn > 0)) }));
    expect(guesses.map((bits) => Number.parseInt(bits.join(''), 2))).toEqual(best.map((index) => index ^ (index >> 1)));
  }
});

test.each([
  [[1], [0, 0, 0, 0, 0, 0, 0, 0]],
  [
    [1, 0.5],
    [0, 1, 1, 1, 1, 1, 1, 1],
  ],
  [
    [1, 0.5, 0.25, 0.125],
    [0, 1, 2, 3, 3, 3, 3, 3],
  ],
  [
    [1, 0.7, 0.6],
    [0, 1, 2, 0, 1, 0, 1, 2],
  ],
])('Viterbi is exhaustive search, for the weights %j and the depths %j', async (weights, depths) => {
  const protocol = await protocolOf('braid', { weights, turns: 8 });
  const signal = (word: number[]) =>
    depths.map((depth, turn) => {
      const taps = weights.slice(0, depth + 1);
      return [taps.reduce((sum, tap, age) => sum + tap * (1 - 2 * word[turn - age]), 0) / Math.hypot(...taps), 0];
    });
  const random = new Random(weights.length);
  for (let trial = 0; trial < 100; trial++) {
    const { turns, best } = searched(words(2, 8), signal, random);
    const guesses = protocol.decide((turn) => ({ payload: turns[turn], note: Uint8Array.of(0, 0, depths[turn]) }));
    expect(best.map((_, turn) => guesses[turn % 2][turn >> 1])).toEqual(best);
  }
});

test('the list decoder with a full list is exhaustive search', async () => {
  const protocol = await protocolOf('braid', { kind: 'nonregenerative', turns: 6, list: 64 });
  const codes = [0, 1, 2, 3, 4, 5].map((turn) => Math.round(1024 * (32 + Math.log2((4 - 4 ** -turn) / 3))));
  const signal = (word: number[]) =>
    codes.map((code, turn) => [
      word.slice(0, turn + 1).reduce((sum, bit) => 1 - 2 * bit + sum / 2, 0) / Math.sqrt(2 ** (code / 1024 - 32)),
      0,
    ]);
  const random = new Random(1);
  for (let trial = 0; trial < 100; trial++) {
    const { turns, best } = searched(words(2, 6), signal, random);
    const heard = (turn: number) => ({
      payload: turns[turn],
      note: Uint8Array.of(codes[turn] >> 8, codes[turn], 0, Number(turn > 0)),
    });
    const guesses = protocol.decide(heard);
    expect(best.map((_, turn) => guesses[turn % 2][turn >> 1])).toEqual(best);
  }
});

test.each([
  ['2/3', 2, '110 011'],
  ['2/5', 2, '11011 01101'],
  ['3/6', 2, '111001 011100 001011'],
  ['4/7', 2, '1111111 0111010 0011101 0001011'],
  ['3/4', 2, '1111 0110 0011'],
  ['2/3', 4, '112 011'],
])(
  "the users' rules at rate %s and order %i make the paper's generator, with its least distance",
  (rate, order, rows) => {
    const code = codeOf(rate);
    const units = Array.from({ length: code.k }, (_, row) =>
      Array.from({ length: code.k }, (_, k) => Number(k === row)),
    );
    expect(units.map((unit) => encodeGroup(code, unit, order).join('')).join(' ')).toBe(rows);
    const weights = words(order, code.k).map((word) => encodeGroup(code, word, order).filter(Boolean).length);
    expect(Math.min(...weights.slice(1))).toBe(code.distance);
  },
);

test('the ML detector sums over every hypothesis, and soft cancellation equals it once the others are known', () => {
  const random = new Random(2);
  const draw = (count: number) => Float32Array.from({ length: count }, () => 2 * random.uniform() - 1);
  for (let trial = 0; trial < 50; trial++) {
    const [symbols, gains, priors] = [draw(2), draw(6), Float64Array.from(draw(3))];
    const expected = [0, 1, 2].map((own) => {
      const sums = [0, 0];
      for (const word of words(2, 3)) {
        const miss = [0, 1].map((part) =>
          word.reduce((rest, bit, k) => rest - (1 - 2 * bit) * gains[2 * k + part], symbols[part]),
        );
        sums[word[own]] += word.reduce(
          (weight, bit, k) => weight * (k === own ? 1 : 1 + (1 - 2 * bit) * priors[k]),
          Math.exp(-(miss[0] ** 2) - miss[1] ** 2),
        );
      }
      return expect.closeTo((sums[0] - sums[1]) / (sums[0] + sums[1]), 6);
    });
    const [exact, cancelled] = [new Float64Array(3), new Float64Array(3)];
    maximumLikelihood(symbols, gains, 3)(priors, exact);
    expect([...exact]).toEqual(expected);
    const sure = priors.map((prior) => (1 - 1e-9) * Math.sign(prior));
    maximumLikelihood(symbols, gains, 3)(sure, exact);
    softCancellation(symbols, gains, 3)(sure, cancelled);
    expect([...cancelled]).toEqual([...exact].map((value) => expect.closeTo(value, 4)));
  }
});

test.each([
  [1.8, 0],
  [-1, 20],
])('the repeat-accumulate code at Eb/N0 = %d dB loses %i of 20 blocks', (ebN0Db, losses) => {
  const code = { order: interleaver(8192, 1).map((place) => place % 2048), systematic: 0 };
  const [random, snr] = [new Random(3), 10 ** (ebN0Db / 10) / 4];
  const lost = Array.from({ length: 20 }).filter(() => {
    const data = random.bytes(2048).map((byte) => byte & 1);
    const detected = Float64Array.from(accumulate(code, data), (bit) =>
      Math.tanh(2 * (snr * (1 - 2 * bit) + Math.sqrt(snr) * random.complexGaussian().re)),
    );
    const decoder = new RepeatAccumulateDecoder(code, new Float64Array(2048));
    for (let k = 0; k < 30 && !decoder.iterate(detected, new Float64Array(8192)); k++);
    return decoder.decisions().some((bit, k) => bit !== data[k]);
  });
  expect(lost.length).toBe(losses);
});
