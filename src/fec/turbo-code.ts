import { TAIL_BITS } from './bit-order.js';

/** The 8-state constituent codes, as feedback and feedforward polynomials in octal with D⁰ as the highest bit. */
export const POLYNOMIALS = {
  /** Feedback 1 + D + D³, feedforward 1 + D + D² + D³ (Sallam 2013, eq. 2.8). */
  '15/17': { feedback: 0o15, feedforward: 0o17 },
  /** The same the other way round (Sallam 2013, 3.4.1.1). Its feedback is not primitive, which costs about 1 dB. */
  '17/15': { feedback: 0o17, feedforward: 0o15 },
  /** LTE's. */
  '13/15': { feedback: 0o13, feedforward: 0o15 },
} as const;

export type Polynomials = keyof typeof POLYNOMIALS;

/** A turbo code. The encoder and the decoder are both built from this, so they cannot disagree. */
export interface TurboCode {
  readonly polynomials: Polynomials;
  /** The second encoder's bit n is data bit `interleaver[n]`. Its length is the number of data bits. */
  readonly interleaver: Uint16Array;
  /** Which bits of the rate-1/3 codeword are sent, in order; see bit-order.ts. */
  readonly sent: Uint16Array;
}

const parityOf = (bits: number): number => (bits ^ (bits >> 1) ^ (bits >> 2) ^ (bits >> 3)) & 1;

export class TurboEncoder {
  /** Indexed by 2 × state + input bit; holds 2 × next state + parity bit. */
  private readonly steps: Uint8Array;
  private readonly feedback: number;
  private readonly codeword: Uint8Array;

  constructor(private readonly code: TurboCode) {
    const { feedback, feedforward } = POLYNOMIALS[code.polynomials];
    this.feedback = feedback;
    this.steps = Uint8Array.from({ length: 16 }, (_, entry) => {
      const state = entry >> 1;
      const register = (((entry & 1) ^ parityOf(state & feedback)) << 3) | state;
      return (register & 0b1110) | parityOf(register & feedforward);
    });
    this.codeword = new Uint8Array(3 * code.interleaver.length + TAIL_BITS);
  }

  /** Bytes in, highest bit first; the sent bits out, one to a byte. */
  encode(bytes: Uint8Array): Uint8Array {
    const { codeword, steps } = this;
    const { interleaver, sent } = this.code;
    const length = interleaver.length;
    for (let n = 0; n < length; n++) codeword[n] = (bytes[n >> 3] >> (7 - (n & 7))) & 1;

    let first = 0;
    let second = 0;
    for (let n = 0; n < length; n++) {
      first = steps[(first & 0b1110) | codeword[n]];
      second = steps[(second & 0b1110) | codeword[interleaver[n]]];
      codeword[length + n] = first & 1;
      codeword[2 * length + n] = second & 1;
    }
    this.terminate(first >> 1, 3 * length);
    this.terminate(second >> 1, 3 * length + TAIL_BITS / 2);

    const bits = new Uint8Array(sent.length);
    for (let n = 0; n < sent.length; n++) bits[n] = codeword[sent[n]];
    return bits;
  }

  /** Writes the three (input, parity) pairs that empty the register. */
  private terminate(endState: number, at: number): void {
    for (let step = 0, state = endState; step < 3; step++, state >>= 1) {
      const input = parityOf(state & this.feedback);
      this.codeword[at + 2 * step] = input;
      this.codeword[at + 2 * step + 1] = this.steps[2 * state + input] & 1;
    }
  }
}
