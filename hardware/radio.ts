import type { Iq } from '../src/dsp/iq.js';

export interface Received {
  readonly samples: Iq;
  /** How many were lost just before these, because the reader was too slow. */
  readonly dropped: number;
  /** When the first one arrived, on a radio that can tell. */
  readonly time?: number;
}

export interface Sent {
  /** How often the radio ran out of samples, and left a gap in the signal. */
  readonly underruns: number;
}

/** One call at a time. Times are in seconds on the radio's own clock, which on the virtual air need not be the wall's. */
export interface Radio {
  /** Whether it receives while it sends, stamps its samples, and can send at a given time, as a USRP can and a HackRF cannot. */
  readonly timed: boolean;
  now(): number;
  /** The next samples. A radio that is not timed has none for the time in which it sent, or turned round. */
  receive(): Promise<Received>;
  /** Sends the chunks without a gap, and resolves when the last has left. Only a timed radio takes `at`. */
  transmit(chunks: Iterable<Iq>, at?: number): Promise<Sent>;
  /** Waits, with the receiver off. */
  idle(until: number): Promise<void>;
  /** A call that is under way fails. */
  close(): Promise<void>;
}

/** The radio was there, and has gone. */
export class RadioLost extends Error {
  override name = 'RadioLost';
}
