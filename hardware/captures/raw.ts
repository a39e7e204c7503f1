// Files of bare samples, which have only their names to say what they hold.
import { type Layout, statedTuning } from './description.js';
import { datatypeByName, extensionOf, numbersInName, REAL_EXTENSIONS } from './names.js';

export function describeRaw(path: string): Layout {
  const { rate, frequency } = numbersInName(path);
  const datatype = datatypeByName(path);
  const isReal = !datatype && REAL_EXTENSIONS.includes(extensionOf(path));
  return {
    container: 'raw',
    datatype,
    obstacle: isReal ? `${path}: its extension means real-valued samples, not IQ` : undefined,
    ...(rate === undefined ? {} : statedTuning(`the name of ${path}`, rate, frequency)),
  };
}
