// Files of bare samples, which have only their names to say what they hold.
import { type Description, statedTuning } from './description.js';
import { datatypeByName, extensionOf, numbersInName, REAL_EXTENSIONS } from './names.js';

export function describeRaw(path: string): Description {
  const { rate, frequency } = numbersInName(path);
  const isReal = REAL_EXTENSIONS.includes(extensionOf(path));
  return {
    container: 'raw',
    dataPath: path,
    datatype: datatypeByName(path),
    obstacle: isReal ? `${path}: its extension means real-valued samples, not IQ` : undefined,
    ...(rate === undefined ? {} : statedTuning(`the name of ${path}`, rate, frequency)),
  };
}
