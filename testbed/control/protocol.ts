import { codecOf, type Protocol } from '../../hardware/net/protocol.js';
import type { Range } from '../../src/mac/frame-set.js';
import type { UserMcs } from '../../src/modem/mcs.js';
import type { Lateness } from '../../src/scheme/link-format.js';
import { MAX_SLOTS } from '../../src/scheme/protocol.js';
import { MAX_SKEW_SYMBOLS } from '../../src/waveform/single-carrier/arrival.js';
import type { FrameCounts, Reading } from './readings.js';

// control.proto explains these.
export interface Progress {
  readonly user: number;
  readonly transferId: number;
  readonly missing: readonly number[];
}

export function rangesIn({ missing }: Progress): Range[] {
  return Array.from({ length: missing.length >> 1 }, (_, k) => ({ start: missing[2 * k], end: missing[2 * k + 1] }));
}

export type ReportedFrames = Pick<FrameCounts, 'user'> & Partial<Pick<FrameCounts, 'sent' | 'unhelped'>>;

export interface Report {
  readonly links: readonly { readonly sender: number; readonly snrDb: number }[];
  readonly progress: readonly Progress[];
  readonly forwarded: boolean;
  readonly roundsEnded?: number;
  readonly frames?: readonly ReportedFrames[];
  readonly late?: readonly Lateness[];
}

export function isSoundLateness({ slot, symbols }: Lateness): boolean {
  return slot < MAX_SLOTS && Math.abs(symbols) <= 3 * MAX_SKEW_SYMBOLS;
}

export interface Up {
  readonly hello?: { readonly node: string } | null;
  readonly report?: Report | null;
  readonly reading?: Reading | null;
}

export interface Down {
  readonly slot?: {
    readonly ratio: number;
    readonly baseUser: number;
    readonly energyShare: number;
    readonly mode?: string;
    readonly layers?: readonly UserMcs[];
  } | null;
  readonly plan?: { readonly round: number; readonly slots: string } | null;
  readonly progress?: Progress | null;
  readonly done?: { readonly givenUp?: boolean } | null;
  readonly watch?: { readonly on: boolean } | null;
  readonly gain?: { readonly name: string; readonly db: number } | null;
  readonly late?: Lateness | null;
  readonly epoch?: { readonly time: number } | null;
  readonly welcome?: object | null;
}

export const CONTROL_PROTOCOL: Protocol<Up, Down> = {
  name: 'coopwave.control.v1',
  up: codecOf('flowgraphs/control/control.proto', 'Up'),
  down: codecOf('flowgraphs/control/control.proto', 'Down'),
  maxMessageBytes: 1 << 18,
  // A node reports once a burst, and virtual time may run many times faster than real.
  maxMessagesPerSecond: 5000,
  heartbeat: true,
};
