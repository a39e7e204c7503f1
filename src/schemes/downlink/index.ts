import type { AirProtocol } from '../../scheme/link-format.js';
import { defineScheme, type Scheme } from '../../scheme/scheme.js';
import type { Cooperation } from './planning/channel-state.js';
import {
  DOWNLINK_FIELDS,
  ignoredInDownlink,
  resolveDownlink,
  TESTBED_FIELDS,
  type TestbedSettings,
} from './settings.js';

/** The hierarchical downlink of Sallam (2013), with this kind of cooperation. */
export function downlink(cooperation: Cooperation, description: string): Scheme {
  const onAir = async (given: TestbedSettings, nodes: readonly string[]): Promise<AirProtocol> =>
    (await import('./on-air.js')).downlinkOnAir(cooperation, given, nodes.includes('users'));
  return defineScheme({
    description,
    settings: DOWNLINK_FIELDS,
    overlaps: false,
    metrics: [],
    resolve: (given) => resolveDownlink(cooperation, given),
    ignored: (settings, given) => ignoredInDownlink(cooperation, settings, given),
    protocol: async (settings) => (await import('./protocol.js')).simulatedDownlink(cooperation, settings),
    plan: async (settings, snr) => (await import('./plan-report.js')).planReport(cooperation, settings, snr),
    air: {
      code: 1,
      fields: TESTBED_FIELDS,
      ignored: ({ plan }, hasControlLink) => ({
        relayRatio: cooperation !== 'df' && `with ${cooperation} only the base station chooses a ratio`,
        plan: !hasControlLink && plan !== 'fixed' && 'with control: none no CSI reports arrive; the fixed plan is used',
      }),
      protocol: onAir,
      // A user's receiver needs no settings.
      protocolOf: () => onAir({}, []),
    },
  });
}
