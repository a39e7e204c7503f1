// The container that an output's name asks for, and what that can hold.
import { extname } from 'node:path';
import { isStream } from '../files/output.js';
import { radioNamed } from '../radio-name.js';
import { extensionOf, isSigmfPair } from './names.js';

type Fact = 'sampleRate' | 'frequency' | 'signalOffsetHz' | 'symbolRate' | 'gaps';

/** A name with no extension stands for a SigMF pair. */
export function writesSigmf(path: string): boolean {
  return isSigmfPair(path) || (extname(path) === '' && !isStream(path) && !radioNamed(path));
}

/** What a file of this name records besides its samples. */
export function keptBy(path: string): readonly Fact[] {
  if (writesSigmf(path) || extensionOf(path) === '.sigmf')
    return ['sampleRate', 'frequency', 'signalOffsetHz', 'symbolRate', 'gaps'];
  return ['.wav', '.mat'].includes(extensionOf(path)) ? ['sampleRate', 'frequency'] : [];
}
