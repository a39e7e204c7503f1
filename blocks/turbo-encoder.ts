import { map, type OperatorFunction } from 'rxjs';
import { AirCode } from '../src/hierarchical/air-code.js';
import type { Layers } from '../src/hierarchical/layer-code.js';
import { mapFrames, type Run } from '../src/transport/run.js';

export interface EncoderSettings {
  /** Send the parity bits that the burst being forwarded did not have, or that are otherwise punctured. */
  readonly newParity?: boolean;
}

/** Turns each user's block of 1536 bits into 3084 coded bits, one to a byte: encoded, punctured and interleaved. */
export function turboEncoder({ newParity = false }: EncoderSettings = {}): OperatorFunction<Run<Layers>, Run<Layers>> {
  const code = new AirCode();
  return map((run) => {
    const secondParity = (run.secondParity ?? false) !== newParity;
    return { ...mapFrames(run, (blocks) => code.encode(blocks, secondParity)), secondParity };
  });
}
