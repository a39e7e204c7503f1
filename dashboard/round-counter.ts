import { type OperatorFunction, pipe } from 'rxjs';
import type { ReceivedBurst } from '../blocks/burst-synchroniser.js';
import { softDemapper } from '../blocks/soft-demapper.js';
import { collect } from '../blocks/through.js';
import { turboDecoder } from '../blocks/turbo-decoder.js';
import { BASE_STATION } from '../src/burst/header.js';
import { detailsOf } from '../src/hierarchical/details.js';
import type { Layers } from '../src/hierarchical/layer-code.js';
import { timetableOf } from '../src/hierarchical/timetable.js';
import type { User } from '../src/modem/constellation.js';
import type { Slot } from '../src/schemes/downlink/planning/channel-state.js';
import type { Run } from '../src/transport/run.js';
import { framesFor } from '../src/transport/transfer.js';
import type { Round } from '../testbed/control/readings.js';

const SHORTEST_SECONDS = 0.2;

/** Makes rounds of what one user hears, where there is no base station to ask. */
export class RoundCounter {
  private readonly loneDecoder: OperatorFunction<ReceivedBurst, Run<Layers>>;
  private readonly frames = { heard: new Set<string>(), decoded: new Set<string>(), unhelped: new Set<string>() };
  private slots: Slot[] = [];
  private startedAt: number | undefined;
  private endedAt = 0;
  private turnIsOver = true;

  constructor(
    private readonly user: User,
    private readonly onRound: (round: Round) => void,
  ) {
    this.loneDecoder = pipe(softDemapper(), turboDecoder([user]));
  }

  /** It lasts from `start` to `end`, in seconds. */
  noteBurst(burst: ReceivedBurst, start: number, end: number): void {
    const details = detailsOf(burst.header);
    if (!details) return;
    const isDirect = burst.header.sender === BASE_STATION;
    const opensRound = this.turnIsOver && (isDirect || !this.slots[0]);
    if (opensRound && start - (this.startedAt ?? start) >= SHORTEST_SECONDS) this.flush(start);
    const { remainingSymbols, level } = timetableOf(burst.header);
    this.startedAt ??= start;
    [this.endedAt, this.turnIsOver] = [Math.max(this.endedAt, end), remainingSymbols === 0];
    this.slots[isDirect ? 0 : 1] = { ...details.constellation, energyShare: Math.min(1, level / 2) };
    if (isDirect) for (const run of collect([burst], this.loneDecoder)) this.count(run, this.frames.unhelped);
  }

  /** From the receiver's own decoder. */
  noteRun(run: Run<Layers>): void {
    this.count(run, this.frames.heard, true);
    this.count(run, this.frames.decoded);
  }

  flush(time: number = this.endedAt): void {
    if (this.startedAt === undefined) return;
    const { heard, decoded, unhelped } = this.frames;
    const counts = {
      sent: heard.size,
      decoded: decoded.size,
      unhelped: [...decoded].filter((key) => unhelped.has(key)).length,
    };
    const slots = Array.from(this.slots, (slot) => slot ?? { ratio: 0, baseUser: 0, energyShare: 0 });
    this.onRound({ time, seconds: time - this.startedAt, slots, users: [{ user: this.user, ...counts }] });
    for (const keys of [heard, decoded, unhelped]) keys.clear();
    [this.slots, this.startedAt] = [[], undefined];
  }

  private count({ transfer, frames }: Run<Layers>, keys: Set<string>, evenIfLost: boolean = false): void {
    for (const { index, content } of frames) {
      if (index < framesFor(transfer, this.user) && (evenIfLost || content[this.user - 1]))
        keys.add(`${transfer.id} ${index}`);
    }
  }
}
