// The code on the air: one turbo codeword for each layer, so that a user decodes only its own.
import { passesCrc } from '../fec/crc32.js';
import { type TurboCode, TurboEncoder } from '../fec/turbo-code.js';
import { TurboDecoder } from '../fec/turbo-decoder.js';
import { scratch } from '../kernels/runtime.js';
import type { Layers } from '../mac/frame-batch.js';
import { otherUser, type PerUser, perUser, type User } from '../modem/constellation.js';
import { llrsGiven, llrsOf, type SoftMetrics } from '../modem/soft-metrics.js';
import { FRAME_CODE, FRAME_DECODING, FRAME_SYMBOLS } from './frame.js';
import type { Guess, LayerCode } from './layer-code.js';
import { BOTH_PARITIES, SECOND_PARITY } from './parity.js';

interface AirCodeSettings {
  readonly polynomials?: TurboCode['polynomials'];
  /** SIC: whether to try again after cancelling the other layer. */
  readonly cancel?: boolean;
}

export class AirCode implements LayerCode {
  readonly symbols = FRAME_SYMBOLS;
  readonly separable = true;
  private readonly first: { encoder: TurboEncoder; decoder: TurboDecoder };
  private readonly both: { encoder: TurboEncoder; decoder: TurboDecoder };
  private readonly secondEncoder: TurboEncoder;
  private readonly cancel: boolean;

  constructor({ polynomials = FRAME_CODE.polynomials, cancel = true }: AirCodeSettings = {}) {
    [this.first, this.both] = [FRAME_CODE.sent, BOTH_PARITIES].map((sent) => {
      const code = { ...FRAME_CODE, polynomials, sent };
      return { encoder: new TurboEncoder(code), decoder: new TurboDecoder(code, FRAME_DECODING) };
    });
    this.secondEncoder = new TurboEncoder({ ...FRAME_CODE, polynomials, sent: SECOND_PARITY });
    this.cancel = cancel;
  }

  encode(blocks: Layers, secondParity: boolean): Layers {
    const encoder = secondParity ? this.secondEncoder : this.first.encoder;
    return perUser((user) => {
      const block = blocks[user - 1];
      return block && encoder.encode(block);
    });
  }

  decode(metrics: SoftMetrics, seeds: PerUser<number>, users: readonly User[]): PerUser<Guess | undefined> {
    const { encoder, decoder } = metrics.length === 3 * FRAME_CODE.sent.length ? this.first : this.both;
    const attempt = (user: User, ratios: () => Float32Array): Guess =>
      scratch(() => decoder.decode(ratios(), (block) => passesCrc(block, seeds[user - 1])));
    const plain: (Guess | undefined)[] = [];
    const plainly = (user: User): Guess => (plain[user - 1] ??= attempt(user, () => llrsOf(metrics, user)));

    return perUser((user) => {
      if (!users.includes(user)) return undefined;
      const own = plainly(user);
      if (own.accepted || !this.cancel) return own;
      const other = plainly(otherUser(user));
      return other.accepted ? attempt(user, () => llrsGiven(metrics, user, encoder.encode(other.bytes))) : own;
    });
  }
}
