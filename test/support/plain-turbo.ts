// The turbo decoder as a textbook has it, one number at a time: the SIMD kernel's oracle.
import { POLYNOMIALS, type TurboCode } from '../../src/fec/turbo-code.js';

const parityOf = (bits: number) => [...bits.toString(2)].filter((digit) => digit === '1').length % 2;
const atStateZero = () => [0, ...Array(7).fill(-Infinity)];
const limited = (value: number, limit: number) => Math.max(-limit, Math.min(limit, value));

/**
 * A max-log-MAP decoder of one constituent code, for inputs that end in its three tail steps. Where two windows meet,
 * each takes the metrics that the other reached there on the call before.
 */
function constituent({ polynomials, interleaver }: TurboCode, parities: number[]) {
  const { feedback, feedforward } = POLYNOMIALS[polynomials];
  const branches = Array.from({ length: 16 }, (_, k) => {
    const [from, input] = [k >> 1, k & 1];
    const register = ((input ^ parityOf(from & feedback)) << 3) | from;
    return { from, input, to: register >> 1, parity: parityOf(register & feedforward) };
  });
  const edges = new Map<string, number[]>();
  const acrossEdge = (direction: string, t: number, metrics: number[]) => {
    if (t % (interleaver.length / 8) !== 0 || t === interleaver.length) return metrics;
    const earlier = edges.get(direction + t) ?? Array(8).fill(0);
    edges.set(direction + t, metrics);
    return earlier;
  };

  return (inputs: number[]) => {
    const earned = (t: number, { input, parity }) => (input ? 0 : inputs[t]) + (parity ? 0 : parities[t]);
    const alphas = [atStateZero()];
    for (let t = 0; t < inputs.length; t++) {
      const next = Array(8).fill(-Infinity);
      for (const b of branches) next[b.to] = Math.max(next[b.to], alphas[t][b.from] + earned(t, b));
      alphas.push(acrossEdge('forward', t + 1, next));
    }
    const extrinsics = [];
    let betas = atStateZero();
    for (let t = inputs.length - 1; t >= 0; t--) {
      const best = [-Infinity, -Infinity];
      const earlier = Array(8).fill(-Infinity);
      for (const b of branches) {
        best[b.input] = Math.max(best[b.input], alphas[t][b.from] + earned(t, b) + betas[b.to]);
        earlier[b.from] = Math.max(earlier[b.from], earned(t, b) + betas[b.to]);
      }
      extrinsics[t] = best[0] - best[1] - inputs[t];
      betas = acrossEdge('backward', t, earlier);
    }
    return extrinsics;
  };
}

/** The decided bits, one to an entry. Values are rounded and limited as in the kernel. */
export function plainTurboDecode(code: TurboCode, ratios: Float32Array, iterations: number, scaling: number) {
  const order = [...code.interleaver];
  const length = order.length;
  const codeword = Array(3 * length + 12).fill(0);
  code.sent.forEach((bit, n) => {
    codeword[bit] += limited(Math.round(16 * ratios[n]), 511);
  });
  const damped = (extrinsic: number) => limited(Math.round(scaling * extrinsic), 1023);
  const tail = (encoder: number, which: number) =>
    [0, 2, 4].map((at) => codeword[3 * length + 6 * encoder + at + which]);
  const [first, second] = [0, 1].map((k) =>
    constituent(code, [...codeword.slice((k + 1) * length, (k + 2) * length), ...tail(k, 1)]),
  );

  const fromSecond = Array(length).fill(0);
  const decided = Array(length).fill(0);
  for (let iteration = 0; iteration < iterations; iteration++) {
    const fromFirst = first([...fromSecond.map((extrinsic, n) => codeword[n] + damped(extrinsic)), ...tail(0, 0)]);
    const inputs = order.map((n) => codeword[n] + damped(fromFirst[n]));
    const extrinsics = second([...inputs, ...tail(1, 0)]);
    order.forEach((n, t) => {
      fromSecond[n] = extrinsics[t];
      decided[n] = Number(inputs[t] + extrinsics[t] < 0);
    });
  }
  return decided;
}
