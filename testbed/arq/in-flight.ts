interface Copy {
  readonly index: number;
  readonly attempt: number;
}

/** What became of the frames that a round sent for the first time. */
export interface Ack {
  readonly round: number;
  readonly sent: number;
  readonly lost: number;
}

/** After this many copies a frame waits for the next pass, so that it cannot hold up the others for ever. */
const MAX_ATTEMPTS = 8;
/** So do the frames of older rounds, if no report comes. */
const MAX_ROUNDS = 64;

/** One user's frames of one transfer, between their sending and the report that says whether they arrived. */
export class InFlight {
  /** To be sent again. */
  readonly lost: Copy[] = [];
  private rounds: { readonly round: number; readonly copies: readonly Copy[] }[] = [];
  /** The round in which a pass ended. The next pass has all that is still missing, so it waits for that round's report. */
  private passEnded: number | undefined;
  /** Frames of earlier rounds come again with this pass. */
  private passBegan = 0;

  get awaitsReport(): boolean {
    return this.passEnded !== undefined;
  }

  note(round: number, copies: readonly Copy[], endsPass: boolean): void {
    if (copies.length > 0)
      this.rounds.push({ round, copies: copies.map(({ index, attempt }) => ({ index, attempt })) });
    if (this.rounds.length > MAX_ROUNDS) this.rounds.shift();
    if (endsPass) [this.passEnded, this.passBegan, this.lost.length] = [round, round + 1, 0];
  }

  stopWaiting(): void {
    this.passEnded = undefined;
  }

  /** Without `prompt`, lost frames wait for the next pass. */
  settle(roundsEnded: number, isMissing: (index: number) => boolean, prompt: boolean): Ack[] {
    const ended = this.rounds.filter(({ round }) => round < roundsEnded);
    this.rounds = this.rounds.slice(ended.length);
    if ((this.passEnded ?? roundsEnded) < roundsEnded) this.stopWaiting();
    return ended.flatMap(({ round, copies }) => {
      const lost = copies.filter(({ index }) => isMissing(index));
      for (const { index, attempt } of round < this.passBegan || !prompt ? [] : lost)
        if (attempt + 1 < MAX_ATTEMPTS) this.lost.push({ index, attempt: attempt + 1 });
      const [sent, lostFirst] = [copies, lost].map((each) => each.filter(({ attempt }) => attempt === 0).length);
      return sent > 0 ? { round, sent, lost: lostFirst } : [];
    });
  }
}
