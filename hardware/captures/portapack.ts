// PortaPack: NAME.C16 or NAME.C8, beside NAME.TXT with lines of key=value.

import { InputError } from '../../src/errors.js';
import { decodeText } from '../files/text.js';
import { type Layout, statedTuning } from './description.js';
import { withoutExtension } from './names.js';
import { describeRaw } from './raw.js';
import { readSidecar, requireBeside, siblings } from './sidecars.js';

export const PORTAPACK_EXTENSIONS: readonly string[] = ['.c16', '.c8'];
const MAX_TEXT_BYTES = 1 << 20;

/** A key that is given different values yields them all, which is no number. */
function settingIn(text: string, key: string): string | string[] | undefined {
  const values = new Set<string>();
  for (const line of text.split(/[\r\n]/)) {
    const equals = line.indexOf('=');
    if (equals > 0 && line.slice(0, equals).trim().toLowerCase() === key) values.add(line.slice(equals + 1).trim());
  }
  return values.size > 1 ? [...values] : [...values][0];
}

/** The samples that belong to a `.TXT`, if there are any. */
export function portapackData(textPath: string): string | undefined {
  const found = siblings(withoutExtension(textPath), PORTAPACK_EXTENSIONS);
  if (found.length > 1) throw new InputError(`${textPath} could describe ${found.join(' or ')}; name one of them`);
  if (found.length === 0) return undefined;
  requireBeside(textPath, found[0]);
  return found[0];
}

export function describePortapack(dataPath: string, textPath: string): Layout {
  const pair = { ...describeRaw(dataPath), container: 'PortaPack', sidecars: [textPath] };
  try {
    const { text } = decodeText(readSidecar(textPath, "a PortaPack capture's text", MAX_TEXT_BYTES));
    return { ...pair, ...statedTuning(textPath, settingIn(text, 'sample_rate'), settingIn(text, 'center_frequency')) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...pair, rateWarning: `${error.message}; or pass --sample-rate` };
  }
}
