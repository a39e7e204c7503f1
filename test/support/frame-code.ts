import { qppInterleaver } from '../../src/fec/bit-order.js';
import { FIRST_PARITY } from '../../src/fec/frame-codecs.js';

export const FRAME_CODE = { polynomials: '15/17', interleaver: qppInterleaver(1536, 71, 48), sent: FIRST_PARITY };
export const FRAME_DECODING = { iterations: 8, extrinsicScaling: 0.75 };
