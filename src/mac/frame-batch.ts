import type { Hierarchy, PerUser } from '../modem/hierarchy.js';
import type { McsAllocation } from '../modem/mcs.js';
import type { Transfer } from './transfer.js';

/** Each user's bytes, block or coded bits, where there are any. */
export type Layers = PerUser<Uint8Array | undefined>;

export interface Frame<Content> {
  /** Its number within the transfer. */
  readonly index: number;
  readonly content: Content;
  /** With an MCS: how many copies went before this one, which sets its redundancy version. */
  readonly attempt?: number;
}

/** A burst's worth of frames at any stage between bytes and symbols. They are in rising order; with an MCS, each user's are. */
export interface FrameBatch<Content> {
  readonly transfer: Transfer;
  readonly frames: readonly Frame<Content>[];
  /** On the way out of a receiver: the constellation of the burst that brought them. */
  readonly heardAs?: Hierarchy & Partial<McsAllocation>;
  /** Whether that burst had, or these coded bits have, the parity that is otherwise punctured. */
  readonly secondParity?: boolean;
}

/** Written out, since spreading a run takes as long as decoding an uncoded frame. */
export function withFrames<To>(
  { transfer, heardAs, secondParity }: FrameBatch<unknown>,
  frames: readonly Frame<To>[],
): FrameBatch<To> {
  return { transfer, frames, heardAs, secondParity };
}

export function mapFrames<From, To>(
  run: FrameBatch<From>,
  change: (content: From, index: number) => To,
): FrameBatch<To> {
  return withFrames(
    run,
    run.frames.map(({ index, content, attempt }) => ({ index, content: change(content, index), attempt })),
  );
}

/** Cuts `frames` wherever one is missing or `kindOf` changes, since a header describes consecutive frames of one kind. */
export function consecutive<Content>(
  frames: readonly Frame<Content>[],
  kindOf: (content: Content) => string = () => '',
): Frame<Content>[][] {
  const groups: Frame<Content>[][] = [];
  frames.forEach((frame, k) => {
    const follows = frames[k - 1]?.index === frame.index - 1 && kindOf(frames[k - 1].content) === kindOf(frame.content);
    if (follows) groups[groups.length - 1].push(frame);
    else groups.push([frame]);
  });
  return groups;
}
