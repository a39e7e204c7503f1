import type { Lateness, SlotHeader } from '../../src/scheme/link-format.js';
import type { Slot } from '../../src/scheme/protocol.js';
import type { Down, Report, ReportedFrames } from '../control/protocol.js';
import type { RoundFrames } from './round-counts.js';

/** Open loop, the sources have finished once nobody has had frames to send for more rounds than this. */
export const IDLE_ROUNDS = 2;

/** A node's part in the control plane: that of the server, or of a client. Times count from the node's epoch. */
export interface Role {
  /** Opens the control link, if there is one, and says that the node is ready. */
  start(): Promise<void>;
  /** Nodes that the first round should wait for. */
  absent?(): string[];
  /** The round's schedule, as far as this node knows it. */
  slotsOf(round: number): readonly Slot[];
  /** Before and after the node takes its frames for a round in which it sends. */
  endRound?(time: number): void;
  /** With rate adaptation, between those two. `afterPause` is false if the round follows the last without a gap. */
  planRound?(round: number, time: number, afterPause: boolean): void;
  beginRound?(round: number, frames: RoundFrames, time: number): void;
  /** After each burst, with the link that it measured. */
  noteBurst(slotHeader: SlotHeader, links: Report['links'], time: number): void;
  /** The frames that a round brought, and the new ones by user. */
  noteDecoded?(round: number, frames: number, gains: ReadonlyMap<number, number>, time: number): void;
  noteSent?(): void;
  /** Timing advance commands for other nodes. */
  noteLateness(commands: readonly Lateness[]): void;
  tellEpoch?(networkTime: number): void;
  /** Those that have come for this node, until it takes them out. */
  readonly timingMessages: Pick<Down, 'late' | 'epoch'>[];
  /** For the dashboard. */
  noteFrames(counts: readonly ReportedFrames[]): void;
  finished(time: number): boolean;
  /** Whether the node's work succeeded, apart from its own deliveries. */
  close(): Promise<boolean>;
}

/** The schedules of the rounds around the latest. */
export class Plans extends Map<number, readonly Slot[]> {
  override set(round: number, slots: readonly Slot[]): this {
    for (const other of this.keys()) if (Math.abs(other - round) > 3) this.delete(other);
    return super.set(round, slots);
  }
}
