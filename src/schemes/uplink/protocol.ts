// What an uplink scheme is: nodes that take turns, each making its symbols from its own bits and what it overheard,
// and a destination that turns all that it heard into bits. Simulations, testbeds and replays run this one description.
import type { Iq } from '../../dsp/iq.js';
import type { Settings } from '../../fields.js';
import type { Mixture, Observation } from '../../modem/observation.js';

export const MAX_NODES = 16;
/** In a block on the air. */
export const MAX_TURNS = 128;

export interface Speech {
  /** Of unit mean energy. */
  readonly symbols: Iq;
  /** Their power over the usual, if it is less. */
  readonly level?: number;
  /** A few bytes for the header, such as how many turns a braid reaches back. */
  readonly note?: Uint8Array;
}

export interface Heard {
  readonly payload: Observation;
  /** In its place, for a turn that several nodes take at once. */
  readonly mixture?: Mixture;
  readonly note: Uint8Array;
}

/** What a listener made of a turn that is over. Nothing, if it was silent or went unheard. */
export type Hearing = (turn: number) => Heard | undefined;

/** One run through all the turns. It carries `lanes` independent instances of the scheme, side by side in each burst. */
export interface Block {
  readonly number: number;
  readonly lanes: number;
}

/** Bits are one to a byte, and nodes and turns count from 0. */
export interface Protocol {
  readonly nodes: number;
  /** For each source, which the first nodes are: its bits in one lane. */
  readonly bits: readonly number[];
  /** How many bits count as one symbol, for the symbol error rate. */
  readonly symbolBits: number;
  /** A symbol's energy, over that which the scheme's SNR is stated for. */
  readonly energy: number;
  readonly turns: number;
  /** Roughly how many sums deciding one lane takes, where settings can make that many. */
  readonly work?: number;
  speakers(turn: number, block: number): readonly number[];
  /** In one lane. */
  symbols(turn: number): number;
  /** A node's part in one block. The result is called for each of its turns, in order; nothing is silence. */
  node(index: number, data: Uint8Array, heard: Hearing, block: Block): (turn: number) => Speech | undefined;
  /** The destination's guess at each source's bits. */
  decide(heard: Hearing, block: Block): Uint8Array[];
}

/** How a setting lies in a header: as its place among choices, as a whole number, or as a number in steps. */
export type Stated =
  | { readonly choices: readonly unknown[] }
  | { readonly bytes: 1 | 2; readonly steps?: number; readonly count?: number; readonly most?: number };

/** The part of a scheme that testbeds and replays need. */
export interface Uplink {
  /** Its number in a burst's header. */
  readonly code: number;
  /** Those of its fields that describe the protocol, and not the fades that a simulation draws. */
  readonly names: readonly string[];
  /** Checks those, and fills in their defaults. */
  resolve(given: Settings): Settings;
  /** In the header's order. With them, a recording explains itself. */
  stated(settings: Settings): Readonly<Record<string, Stated>>;
  /** Loads the signal processing. A setting that is chosen for the links needs `snr`. */
  protocol(settings: Settings, snr?: number): Promise<Protocol>;
}
