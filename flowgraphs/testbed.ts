import type { AirSettings } from '../hardware/air/settings.js';
import type { Address } from '../hardware/net/address.js';
import type { RadioName } from '../hardware/radio-name.js';
import type { RadioControls } from '../hardware/radio-settings.js';
import type { Link } from '../src/burst/link.js';
import type { User } from '../src/modem/constellation.js';
import type { Cooperation, Plan } from '../src/schemes/hierarchical/planning/situation.js';

/** One process and its radio. */
export interface NodeSettings {
  /** `bs`, `relay`, `user1`, `user2`, or `users` for one radio that hosts both. */
  readonly name: string;
  /** Those that it hosts. */
  readonly users: readonly User[];
  /** Undefined on the virtual air. */
  readonly radio: RadioName | undefined;
  readonly controls: RadioControls;
  /** Whether it records what it hears. */
  readonly record: boolean;
  /** Whether it runs on another computer, so that `testbed` does not start it. */
  readonly remote: boolean;
}

/** What every node of a testbed agrees on. Times are in seconds. */
export interface Testbed {
  readonly cooperation: Cooperation;
  /** As the file gives it. What it leaves open is up to each radio. */
  readonly signal: Partial<Link> & { readonly frequency?: number };
  /** How bursts lie in the samples of this node, or else of the first. */
  readonly link: Link;
  /** Whether physical radios may send. */
  readonly transmit: boolean;
  /** Plans each round from the nodes' reports; `fixed` never does. */
  readonly planner: 'fixed' | 'uniform' | 'mo' | 'mpo' | 'coded';
  /** For when there are no reports. */
  readonly fixedPlan: Plan;
  readonly framesPerRound: number;
  /** The longest that a radio takes to turn from receiving to sending, or back. */
  readonly guard: number;
  /** How often a frame is sent when nobody can ask for it again. */
  readonly passes: number;
  /** On the wall's clock: how long the base station goes on without a user getting anything. */
  readonly patience: number;
  /** Where the base station listens for the other nodes. Without it they run open loop. */
  readonly control: Address | undefined;
  readonly token: string | undefined;
  /** Undefined if the nodes have radios of their own. */
  readonly air: (AirSettings & { readonly address: Address }) | undefined;
  readonly nodes: readonly NodeSettings[];
}

/** The node that takes the second slot, if any does. */
export function helperOf({ cooperation }: Testbed): string | undefined {
  return { direct: undefined, 'user-coop': 'user2', af: 'relay', df: 'relay' }[cooperation];
}
