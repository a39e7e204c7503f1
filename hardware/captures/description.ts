import type { Extent } from '../files/input.js';
import type { Datatype } from './datatypes.js';

/** What a capture's name, header and sidecars say about it. Each format has a function that makes one. */
export interface Description {
  /** For people: `SigMF`, `raw` ... */
  readonly container: string;
  readonly dataPath: string;
  /** Other files that belong to it, and that an output must not replace. */
  readonly sidecars?: readonly string[];
  /** Where the samples lie in the data file, if not everywhere. */
  readonly extents?: readonly Extent[];
  readonly datatype?: Datatype;
  readonly sampleRate?: number;
  /** The radio frequency of the samples' centre, in Hz. */
  readonly frequency?: number;
}
