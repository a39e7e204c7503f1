import { codecOf, type Protocol } from '../../hardware/net/protocol.js';
import type { Settings } from '../../src/fields.js';
import { folded } from '../../src/keys.js';
import { isReference } from '../../src/scheme/user-code.js';
import { flattened } from '../overrides.js';

// campaign.proto explains these.
export interface Up {
  readonly hello?: { readonly node: string; readonly settings: string } | null;
  readonly event?: { readonly json: string } | null;
  readonly clock?: { readonly time: number } | null;
}

export interface Start {
  readonly brief: string;
  readonly air?: string;
  readonly control?: string;
}

export interface Down {
  readonly start?: Start | null;
  readonly release?: object | null;
  readonly stop?: object | null;
  readonly clock?: object | null;
  readonly finish?: { readonly refusal?: string } | null;
}

export const CAMPAIGN_PROTOCOL: Protocol<Up, Down> = {
  name: 'coopwave.campaign.v1',
  up: codecOf('testbed/remote/campaign.proto', 'Up'),
  down: codecOf('testbed/remote/campaign.proto', 'Down'),
  maxMessageBytes: 1 << 22,
  maxMessagesPerSecond: 20_000,
  heartbeat: true,
};

/** What two computers' copies of a file must agree on. A module is known by its hash, and the air's files are read in one place. */
export function comparable(stated: Settings): Settings {
  const entries = Object.entries(stated).filter(([key]) => !/^air\.(trace|interferer)$/i.test(key));
  return Object.fromEntries(entries.map(([key, value]) => [key, isReference(value) ? value.split('#').at(-1) : value]));
}

/** Only the person at a computer chooses its code, its radio, its addresses and whether it sends. */
const LOCAL_KEYS = ['transmit', 'radio', 'remote', 'token', 'control', 'address'];
/** Anywhere in a value, since a module may be named inside a list or a map. */
const MODULE_ENDING = /\.[cm]?[jt]s\b/i;

/** The first of these settings that another computer may not change. */
export function forbiddenOverride(overrides: Settings): string | undefined {
  const isLocal = (path: string): boolean => path.split('.').some((step) => LOCAL_KEYS.includes(folded(step)));
  return Object.entries(overrides).find(
    ([path, value]) => Object.keys(flattened(value, path)).some(isLocal) || MODULE_ENDING.test(JSON.stringify(value)),
  )?.[0];
}
