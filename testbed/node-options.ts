// What a supervisor tells its processes besides their flags. It travels in a variable of their environment.
import type { Settings } from '../src/fields.js';

export const OPTIONS_VARIABLE = 'COOPWAVE_BRIEF';

/** In place of the users' data: seeded frames, each of which is sent once. */
export interface TestFrames {
  readonly seed: number;
  /** By flow. */
  readonly counts: readonly number[];
}

export interface NodeOptions {
  /** By their paths in the testbed's file. */
  readonly overrides?: Settings;
  /** Whether each node reports every slot that it sends and every burst that it hears. */
  readonly metered?: boolean;
  /** With these, a node runs until it is stopped. */
  readonly testFrames?: TestFrames;
  /** Whether the supervisor has a dashboard. The server passes on what that shows, or without a control link each node does. */
  readonly monitored?: boolean;
}
