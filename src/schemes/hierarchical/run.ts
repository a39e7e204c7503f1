import type { Constellation } from '../../modem/constellation.js';
import type { Transfer } from './transfer.js';

export interface Frame<Content> {
  /** Its number within the transfer. */
  readonly index: number;
  readonly content: Content;
}

/** A burst's worth of frames, in rising order, at any stage between bytes and symbols. */
export interface Run<Content> {
  readonly transfer: Transfer;
  readonly frames: readonly Frame<Content>[];
  /** On the way out of a receiver: the constellation of the burst that brought them. */
  readonly heardAs?: Constellation;
}

export function mapFrames<From, To>(run: Run<From>, change: (content: From, index: number) => To): Run<To> {
  return { ...run, frames: run.frames.map(({ index, content }) => ({ index, content: change(content, index) })) };
}

/** Cuts `frames` wherever a frame is missing, since a burst's header can only name consecutive ones. */
export function consecutive<Content>(frames: readonly Frame<Content>[]): Frame<Content>[][] {
  const groups: Frame<Content>[][] = [];
  frames.forEach((frame, k) => {
    if (frames[k - 1]?.index === frame.index - 1) groups[groups.length - 1].push(frame);
    else groups.push([frame]);
  });
  return groups;
}
