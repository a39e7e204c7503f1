import { identity, type OperatorFunction } from 'rxjs';
import { type Echo, Multipath, pathsOf } from '../src/channel/echoes.js';
import type { Iq } from '../src/dsp/iq.js';
import { filtering } from './rechunker.js';

/** Adds steady echoes. The output is longer than the input by the latest one's delay. */
export function echoAdder(echoes: readonly Echo[], samplesPerSymbol: number): OperatorFunction<Iq, Iq> {
  return echoes.length === 0 ? identity : filtering(() => new Multipath(pathsOf(echoes, samplesPerSymbol)));
}
