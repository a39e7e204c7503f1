// What a cooperation scheme is to the rest of the program. It deals only in packets and observations, and never
// learns whether symbols, or real bursts, carried them.

import type { Packet } from '../burst/builder.js';
import type { Header } from '../burst/header.js';
import type { Complex } from '../dsp/iq.js';
import type { Random } from '../dsp/random.js';
import type { Fields, Settings } from '../fields.js';
import type { Ignored } from '../ignored.js';
import type { Mixture, Observation } from '../modem/observation.js';
import type { Uplink } from './uplink/protocol.js';

export interface Reception {
  readonly header: Header;
  readonly payload: Observation;
  readonly mixture?: Mixture;
}

export interface Medium {
  /** Over one link at this Es/N0, fade included. `user` is who listens, if a user does. Nothing, if it went unheard. */
  carry(packet: Packet, snr: number, user?: number): Reception | undefined;
  /** Packets that overlap. A gain's square is the Es/N0 that its sender would have with all of the power. */
  mix(senders: readonly { readonly packet: Packet; readonly gain: Complex }[]): Reception | undefined;
}

/** How one user fared in one block. */
export interface BlockErrors {
  readonly bits: number;
  readonly bitErrors: number;
  readonly symbols: number;
  readonly symbolErrors: number;
  /** What a closed form expects of this block's fades, if the scheme has one. */
  readonly theoryBer?: number;
}

/** Runs one block, and gives each user's errors. `random` draws the fades first, and then the data. */
export type BlockTrial = (snr: number, medium: Medium, random: Random, block: number) => BlockErrors[];

/** What a scheme's paper expects at one SNR: an approximation or a bound, for those users and rates that have one. */
export interface Formulas {
  readonly users?: readonly { readonly ber?: number; readonly ser?: number }[];
  /** The chance that a block is lost for any user. */
  readonly groupFer?: number;
}

/** For programs, and for people. A number in a table is a rate. */
export interface PlanReport {
  /** The settings that a plan does not depend on. */
  readonly ignored?: Ignored;
  readonly result: object;
  readonly tables: readonly (readonly (readonly (string | number)[])[])[];
}

export interface Scheme {
  readonly description: string;
  /** Its flags, which are also its keys in an experiment file. */
  readonly fields: Fields;
  /** Fills in the defaults, and refuses settings that do not go together. */
  resolve(given: Settings): Settings;
  /** The settings that have no effect beside these resolved ones. */
  ignored?(settings: Settings, given: Settings): Ignored;
  /** Whether several nodes may send at once. */
  readonly overlaps?: boolean;
  /** These take resolved settings, and load the signal processing. */
  trial(settings: Settings, snr: number): Promise<BlockTrial>;
  plan?(settings: Settings, snr: number): Promise<PlanReport>;
  formulas?(settings: Settings, snr: number): Formulas;
  /** For a scheme in which users take turns to reach one destination. */
  readonly uplink?: Uplink;
}
