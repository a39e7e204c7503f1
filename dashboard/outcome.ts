// How a run has ended, in words.
import type { UserProgress } from '../testbed/control/readings.js';
import type { Outcome } from './messages.js';

const MAX_REASON = 400;

export function failure(error: unknown): Outcome {
  return { state: 'failed', reason: (error instanceof Error ? error.message : `${error}`).slice(0, MAX_REASON) };
}

function shortfall(user: number, progress: UserProgress | undefined): string {
  if (!progress?.bytes) return `User ${user} got nothing.`;
  const { bytes, total } = progress;
  if (bytes === total) return `User ${user}'s data has not passed its SHA-256 check.`;
  return `User ${user} got ${total > 0 ? `${bytes} of ${total}` : bytes} bytes.`;
}

/** From each user's progress. `cause` says why the run ended, if any of them lacks data. */
export function outcomeOf(
  users: readonly (readonly [user: number, progress: UserProgress | undefined])[],
  isInterrupted: boolean,
  cause?: string,
): Outcome {
  const lacking = users.filter(([, progress]) => progress?.state !== 'verified');
  if (lacking.length === 0)
    return { state: 'verified', reason: 'All data has arrived, and has passed its SHA-256 check.' };
  const reasons = [isInterrupted ? 'The run was stopped.' : cause, ...lacking.map((each) => shortfall(...each))];
  return { state: isInterrupted ? 'interrupted' : 'not whole', reason: reasons.filter(Boolean).join(' ') };
}
