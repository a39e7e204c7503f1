import type { Scheme } from '../scheme.js';
import type { Cooperation } from './planning/channel-state.js';
import { DOWNLINK_FIELDS, type DownlinkSettings, ignoredInDownlink, resolveDownlink } from './settings.js';

/** The hierarchical downlink of Sallam (2013), with this kind of cooperation. */
export function downlink(cooperation: Cooperation, description: string): Scheme {
  return {
    description,
    fields: DOWNLINK_FIELDS,
    resolve: (given) => resolveDownlink(cooperation, given),
    ignored: (settings, given) => ignoredInDownlink(cooperation, settings as DownlinkSettings, given),
    trial: async (settings) =>
      (await import('./simulation.js')).downlinkTrial(cooperation, settings as DownlinkSettings),
    plan: async (settings, snr) =>
      (await import('./plan-report.js')).planReport(cooperation, settings as DownlinkSettings, snr),
  };
}
