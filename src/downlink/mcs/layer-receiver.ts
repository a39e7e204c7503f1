import type { DecodedBlock } from '../../fec/codec.js';
import { passesCrc } from '../../fec/crc32.js';
import { circularBufferCodec, halfRateCodec } from '../../fec/frame-codecs.js';
import { type Frame, type FrameBatch, mapFrames } from '../../mac/frame-batch.js';
import type { SoftBuffer } from '../../mac/soft-buffer.js';
import { type Transfer, transferKey } from '../../mac/transfer.js';
import { perUser, type User } from '../../modem/hierarchy.js';
import type { Observation } from '../../modem/observation.js';
import { llrsOf } from '../../modem/soft-metrics.js';
import type { Header } from '../../waveform/packet.js';
import { DecodedLayers } from '../decoded-layers.js';
import { blockSeed } from '../frame.js';
import type { Guesses } from '../layer-code.js';
import { WHOLE_CODEWORD } from '../layered-turbo-code.js';
import { fromSource } from '../packets.js';
import { layoutOf } from './layout.js';
import { layerDemapper } from './packets.js';

const HALF_RATE = halfRateCodec();

/** Version 1 sums both users' copies under a frame's number. Here each user's sum has a number of its own, above all those. */
const entryOf = (user: User, index: number): number => user * 2 ** 32 + index;

/**
 * The HARQ receiver for bursts of format version 2. Copies of any MCS add up as LLRs, and so do those of version 1.
 * Without `once`, a frame that comes again is given out again, since a live relay must forward it again.
 */
export class LayerReceiver {
  constructor(
    private readonly users: readonly User[],
    private readonly buffer: SoftBuffer,
    private readonly once: boolean,
    private readonly kept: DecodedLayers | undefined = once ? undefined : new DecodedLayers(),
  ) {}

  /** One run for each burst. A frame that several of these bursts hold is decoded once, with the last. */
  decode(bursts: readonly { readonly header: Header; readonly payload: Observation }[]): FrameBatch<Guesses>[] {
    const waiting = new Map<string, () => void>();
    const runs = bursts.flatMap(({ header, payload }) => {
      const layout = layoutOf(header);
      if (!layout) return [];
      const { transfer, layers, ratio } = layout;
      const [heard, key] = [fromSource(payload, layout), transferKey(transfer)];
      const frames: Frame<Guesses>[] = [];
      layers.forEach(({ user, frames: copies }, place) => {
        if (!this.users.includes(user)) return;
        const llrsAt = layerDemapper(heard, layout, place);
        copies.forEach(({ index, version }, k) => {
          const [entry, name] = [entryOf(user, index), `${key} ${user} ${index}`];
          if (this.buffer.isSettled(transfer, entry) || this.buffer.isSettled(transfer, index)) return;
          const known = this.kept?.get(transfer, user, index);
          if (!known) this.buffer.add(transfer, { index: entry, content: llrsAt(k) });
          waiting.set(name, () => {
            const guess = known ?? this.attempt(transfer, user, index);
            this.kept?.best(transfer, user, index, guess);
            frames.push({ index, attempt: version, content: perUser((each) => (each === user ? guess : undefined)) });
          });
        });
      });
      return { transfer, frames, heardAs: { ratio, baseUser: layers[0].user, layers } };
    });
    for (const decode of waiting.values()) decode();
    return runs;
  }

  /** Tries the frames of version 1 that failed again, with any copies of version 2. */
  retry(run: FrameBatch<Guesses>): FrameBatch<Guesses> {
    return mapFrames(run, (guesses, index) =>
      perUser((user) => {
        const guess = guesses[user - 1];
        return guess && !guess.ok ? (this.attempt(run.transfer, user, index) ?? guess) : guess;
      }),
    );
  }

  private attempt(transfer: Transfer, user: User, index: number): DecodedBlock | undefined {
    const [own, metrics] = [this.buffer.get(transfer, entryOf(user, index)), this.buffer.get(transfer, index)];
    if (!own) return undefined;
    const earlier = metrics && HALF_RATE.rateRecover(llrsOf(metrics, user), WHOLE_CODEWORD);
    const llrs = earlier ? own.map((llr, at) => llr + (earlier[at] ?? 0)) : own;
    const seed = blockSeed(transfer.id, user, index);
    const guess = circularBufferCodec().decodeBlock(llrs, (block) => passesCrc(block, seed));
    if (guess.ok && this.once) this.buffer.settle(transfer, entryOf(user, index));
    else if (guess.ok) this.buffer.clear(transfer, entryOf(user, index));
    return guess;
  }
}
