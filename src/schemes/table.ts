import { downlink } from './hierarchical/index.js';
import type { Scheme } from './scheme.js';

/** Every scheme that can be simulated, by the name that commands and experiment files use. */
export const SCHEMES: Readonly<Record<string, Scheme>> = {
  direct: downlink('direct', 'the base station alone'),
  'user-coop': downlink('user-coop', "user 2 forwards user 1's data"),
  af: downlink('af', 'a relay amplifies and forwards'),
  df: downlink('df', 'a relay decodes and forwards'),
};
