// Files of bare samples, which have only their names to say what they hold.
import { extname } from 'node:path';
import { type Datatype, parseDatatype } from './datatypes.js';
import type { Description } from './description.js';

const EXTENSIONS: ReadonlyMap<string, string> = new Map([
  ['.cf32', 'cf32_le'],
  ['.cs8', 'ci8'],
]);

export function datatypeByName(path: string): Datatype | undefined {
  const name = EXTENSIONS.get(extname(path).toLowerCase());
  return name === undefined ? undefined : parseDatatype(name);
}

export function describeRaw(path: string): Description {
  return { container: 'raw', dataPath: path, datatype: datatypeByName(path) };
}
