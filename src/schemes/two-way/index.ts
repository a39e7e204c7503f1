// Two users swap data through a relay: by routing, by network coding, or by physical-layer network coding.

import { defineScheme, type Scheme } from '../../scheme/scheme.js';
import { FIELDS, ignored, LINK_FIELDS, resolve, settingsIn, type TwoWaySettings } from './settings.js';

export const twoWay: Scheme = defineScheme({
  description: 'two users swap data through a relay',
  settings: FIELDS,
  metrics: [],
  resolve,
  ignored,
  protocol: async (settings: TwoWaySettings) => (await import('./simulation.js')).simulated(settings),
  testbed: {
    settings: LINK_FIELDS,
    protocol: async (given) => (await import('./protocol.js')).onTestbed(resolve(given)),
    settingsIn,
  },
});
