// The codes of Salvo Rossi, Petropulu, Palmieri and Iannello (2007), as their users run them.

export interface Code {
  /** Source symbols of each user, and symbol times, in a frame. There are `n` users. */
  readonly k: number;
  readonly n: number;
  /**
   * For each symbol time, what a user adds to its own symbol, if it has one left. A lag of d stands for what the user
   * d places before it sent d symbol times ago.
   */
  readonly lags: readonly (readonly number[])[];
  readonly distance: number;
}

/** The paper's text has lost the rule of 4/7; this one gives its generator. */
const PARITY_LAGS: Readonly<Record<string, readonly number[]>> = { '2/5': [1, 2], '3/6': [2, 3], '4/7': [2, 3, 4] };
const MAX_USERS = 11;

export const RATES: readonly string[] = [
  ...Array.from({ length: MAX_USERS - 1 }, (_, k) => `${k + 1}/${k + 2}`),
  ...Object.keys(PARITY_LAGS),
];

export function codeOf(rate: string): Code {
  const [k, n] = rate.split('/').map(Number);
  const parity = PARITY_LAGS[rate] ?? Array.from({ length: k }, (_, lag) => lag + 1);
  const lags = Array.from({ length: n }, (_, time) => (time === 0 ? [] : time < k ? [1] : parity));
  return { k, n, lags, distance: n - k === 1 ? 2 : 3 };
}

/** Eq. 1: what one group of `k` source symbols becomes on its way round the users, if none of them errs. */
export function encodeGroup({ lags }: Code, source: readonly number[], order: number): number[] {
  const word: number[] = [];
  for (const [time, added] of lags.entries())
    word.push(added.reduce((sum, lag) => sum + word[time - lag], source[time] ?? 0) % order);
  return word;
}
