// The data of a simulated block, and the errors in a guess at it.

import type { Random } from '../dsp/random.js';
import { unpackBits } from '../fec/bits.js';
import type { DecodedBlock } from '../fec/codec.js';
import type { Frame, FrameId } from '../mac/frame.js';
import { frameOf } from '../mac/frame.js';
import { SIMULATED_SDU } from '../mac/header.js';
import { allowedCount, requireDelivery } from './frame-calls.js';
import type { AnyProtocol, Bits, BlockErrors, Flow, TestData } from './protocol.js';
import { frameBytesOf } from './protocol.js';

const NO_BITS = new Uint8Array(0);

/** No guess counts as one of all zeros. */
export function randomBits(flows: readonly Flow[], random: Random): TestData<Bits> {
  const blocks = flows.map(({ bits }) => unpackBits(random.bytes(Math.ceil(bits / 8)), bits));
  return {
    at: (node) => flows.map(({ from }, flow) => (from === node ? blocks[flow] : NO_BITS)),
    errors(flow, guesses) {
      const { bits, symbolBits = 1 } = flows[flow];
      const [sent, guess] = [blocks[flow], guesses?.[flow] ?? new Uint8Array(bits)];
      let [bitErrors, symbolErrors] = [0, 0];
      for (let at = 0; at < bits; at += symbolBits) {
        const before = bitErrors;
        for (let k = at; k < at + symbolBits; k++) bitErrors += sent[k] ^ guess[k];
        if (bitErrors > before) symbolErrors++;
      }
      return { bits, bitErrors, symbols: bits / symbolBits, symbolErrors };
    },
  };
}

const ONES = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);

/** No guess counts as one of all zeros. */
function errorsIn(
  sent: Uint8Array,
  guess: Uint8Array | undefined,
  symbolBits: number,
): [bits: number, symbols: number] {
  let bitErrors = 0;
  let symbolErrors = 0;
  let lastWrongSymbol = -1;
  for (let at = 0; at < sent.length; at++) {
    const wrong = sent[at] ^ (guess ? guess[at] : 0);
    if (wrong === 0) continue;
    bitErrors += ONES[wrong];
    if (symbolBits <= 2) symbolErrors += ONES[symbolBits === 1 ? wrong : (wrong | (wrong >> 1)) & 0x55];
    for (let bit = 0; symbolBits > 2 && bit < 8; bit++) {
      const symbol = Math.floor((8 * at + bit) / symbolBits);
      if (!(wrong & (0x80 >> bit)) || symbol === lastWrongSymbol) continue;
      symbolErrors++;
      lastWrongSymbol = symbol;
    }
  }
  return [bitErrors, symbolErrors];
}

/** Each flow's frames in one block. A frame that is not taken, or not delivered, is lost. */
export class TestFrames implements TestData<unknown> {
  private readonly frames: readonly Frame[][];
  private readonly taken: number[];
  private readonly guesses: DecodedBlock[][];

  constructor(
    private readonly protocol: AnyProtocol,
    random: Random,
  ) {
    this.frames = protocol.flows.map((own, flow) => {
      const frames: Frame[] = [];
      for (let index = 0; index < (own.frames ?? 0); index++)
        frames.push(
          protocol.testFrame
            ? { flow, sdu: SIMULATED_SDU, index, version: 0, bytes: protocol.testFrame(random) }
            : frameOf(flow, { sdu: SIMULATED_SDU, index, attempt: 0, data: random.bytes(frameBytesOf(own)) }),
        );
      return frames;
    });
    this.taken = protocol.flows.map(() => 0);
    this.guesses = protocol.flows.map(() => []);
  }

  at(): Bits {
    return [];
  }

  take(node: string, flow: number, wanted: number | undefined): Frame[] {
    const count = allowedCount(this.protocol, node, flow, wanted, this.taken[flow]);
    this.taken[flow] += count;
    return this.frames[flow].slice(this.taken[flow] - count, this.taken[flow]);
  }

  deliver(node: string, frame: FrameId, guess: DecodedBlock): void {
    requireDelivery(this.protocol, node, frame, guess);
    if (!this.guesses[frame.flow][frame.index]?.ok) this.guesses[frame.flow][frame.index] = guess;
  }

  errors(flow: number): BlockErrors {
    const { bits, symbolBits = 1 } = this.protocol.flows[flow];
    const sent = this.frames[flow].length;
    let [bitErrors, symbolErrors, lost] = [0, 0, 0];
    for (const { index, bytes } of this.frames[flow]) {
      const [wrongBits, wrongSymbols] = errorsIn(bytes, this.guesses[flow][index]?.bytes, symbolBits);
      bitErrors += wrongBits;
      symbolErrors += wrongSymbols;
      if (wrongBits > 0) lost++;
    }
    return { bits: sent * bits, bitErrors, symbols: (sent * bits) / symbolBits, symbolErrors, frames: { sent, lost } };
  }
}
