// Physical-layer algebraic network coding (eq. 1 to 3): one code over the bits of all the active sources.

import type { JointCode } from './joint-code.js';
import { accumulate, interleaver, RepeatAccumulateDecoder } from './repeat-accumulate.js';
import { COPIES, SOURCE_BITS } from './settings.js';

export function pancCode(active: number, systematicCopies: number): JointCode {
  const bits = active * SOURCE_BITS;
  const order = new Uint32Array(COPIES * bits);
  for (let copy = 0; copy < COPIES; copy++) order.set(interleaver(bits, 1 + copy), copy * bits);
  const code = { order, systematic: systematicCopies * bits };
  return {
    length: order.length,
    layers: 1,
    encode: (data) => accumulate(code, data),
    decoder: (known) => new RepeatAccumulateDecoder(code, known),
  };
}
