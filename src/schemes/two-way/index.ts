// Two users swap data through a relay: by routing, by network coding, or by physical-layer network coding.
import { defineScheme, type Scheme } from '../../scheme/scheme.js';
import { FIELDS, ignored, LINK_FIELDS, resolve, SLOT_AT, type TwoWaySettings } from './settings.js';

const CODE = 8;

export const twoWay: Scheme = defineScheme({
  description: 'two users swap data through a relay',
  settings: FIELDS,
  metrics: [],
  resolve,
  ignored,
  protocol: async (settings: TwoWaySettings) => (await import('./simulation.js')).simulated(settings),
  air: {
    code: CODE,
    fields: LINK_FIELDS,
    protocol: async (given) => (await import('./on-air.js')).twoWayOnAir(resolve(given), CODE),
    slotOf: ({ details }) => details[SLOT_AT],
    protocolOf: async (header) => (await import('./on-air.js')).statedBy(header),
  },
});
