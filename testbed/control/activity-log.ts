import type { FrameCopy } from '../../src/mac/frame.js';
import type { Sdu, SduFrames } from '../../src/mac/sdu.js';
import type { Activity, FrameEvent, MetricReading, UserProgress } from './readings.js';
import { FRAME_EVENTS } from './readings.js';

/** Gathers a node's activity for the dashboard, between two readings. */
export class ActivityLog {
  roundsSent = 0;
  roundsEnded = 0;
  waitingFrames = 0;
  report = '';
  private frames: FrameEvent[] = [];
  private readonly progress = new Map<number, UserProgress>();
  private readonly metrics = new Map<string, MetricReading>();

  noteSent(user: number, round: number, copies: readonly FrameCopy[]): void {
    for (const sdu of new Set(copies.map((copy) => copy.sdu))) {
      const own = copies.filter((copy) => copy.sdu === sdu);
      const repeats = own.filter(({ attempt }) => attempt > 0).length;
      this.frames.push({ ...frameEventOf(FRAME_EVENTS.sent, user, round, { sdu, frames: own }), repeats });
    }
  }

  noteFrames(kind: number, user: number, round: number, all: readonly SduFrames[]): void {
    for (const each of all) if (each.frames.length > 0) this.frames.push(frameEventOf(kind, user, round, each));
  }

  noteProgress(progress: UserProgress): void {
    this.progress.set(progress.user, progress);
  }

  noteMetric(name: string, sum: number, count: number): void {
    const known = this.metrics.get(name);
    this.metrics.set(name, { name, sum: sum + (known?.sum ?? 0), count: count + (known?.count ?? 0) });
  }

  take(): Activity {
    const { frames, roundsSent, roundsEnded, waitingFrames, report } = this;
    const progress = [...this.progress.values()];
    const metrics = [...this.metrics.values()];
    this.frames = [];
    this.progress.clear();
    this.metrics.clear();
    return { frames, roundsSent, roundsEnded, progress, waitingFrames, report, metrics };
  }
}

export function frameEventOf(
  kind: number,
  user: number,
  round: number,
  { sdu, frames }: { readonly sdu: Sdu; readonly frames: readonly { readonly index: number }[] },
): FrameEvent {
  return {
    kind,
    user,
    round,
    transferId: sdu.id,
    length: sdu.length,
    indices: frames.map(({ index }) => index),
    repeats: 0,
  };
}
