import type { Run } from '../../transport/run.js';
import type { AirFormat, TurnHeard } from './air-format.js';
import { unpackFrames } from './frames.js';

export interface DecidedBlock {
  readonly number: number;
  /** For each source, its frames that came through. */
  readonly runs: readonly (readonly Run<Uint8Array>[])[];
}

/** Gathers the turns of each block, and decides it at its last turn, or when another has begun. */
export class Destination {
  private number = 0;
  private readonly turns = new Map<number, TurnHeard>();

  constructor(readonly format: AirFormat) {}

  push(heard: TurnHeard): DecidedBlock[] {
    const earlier = heard.block !== this.number || this.turns.has(heard.turn) ? this.flush() : [];
    this.number = heard.block;
    this.turns.set(heard.turn, heard);
    return heard.turn === this.format.protocol.turns - 1 ? [...earlier, ...this.flush()] : earlier;
  }

  flush(): DecidedBlock[] {
    if (this.turns.size === 0) return [];
    const { number, format, turns } = this;
    const guesses = format.protocol.decide((turn) => turns.get(turn), format.block(number));
    turns.clear();
    return [{ number, runs: guesses.map((bits, source) => unpackFrames(bits, source, number)) }];
  }
}
