import { map, type OperatorFunction, pipe, Subject } from 'rxjs';
import { amplifier } from '../../blocks/amplifier.js';
import type { ReceivedBurst } from '../../blocks/burst-synchroniser.js';
import { collect } from '../../blocks/through.js';
import { frameDecoder } from '../../flowgraphs/receiver.js';
import { reencoder } from '../../flowgraphs/relay.js';
import type { Packet } from '../../src/burst/builder.js';
import { BASE_STATION, RELAY, USER_2 } from '../../src/burst/header.js';
import { GUARD_SYMBOLS } from '../../src/burst/pulse.js';
import type { Layers } from '../../src/hierarchical/layer-code.js';
import { airSymbols, asTurn, timetableOf, turnSymbols } from '../../src/hierarchical/timetable.js';
import { USERS } from '../../src/modem/constellation.js';
import type { Cooperation, Slot } from '../../src/schemes/downlink/planning/channel-state.js';
import { mapFrames, type Run } from '../../src/transport/run.js';
import type { DownlinkTestbed } from '../settings.js';

/** What a helper gathers during one turn of the base station's, and sends in its own. */
export class HelperTurn {
  /** The sample at which the base station falls silent, once one of its bursts has said so. */
  end = Number.POSITIVE_INFINITY;
  /** How long the base station's turn is, as far as it was heard. It leaves no more room than that for ours. */
  private roomSymbols = 0;
  private readonly bursts = new Subject<ReceivedBurst>();
  private readonly amplified: Packet[] = [];
  private readonly decoded: Run<Layers>[] = [];

  /** `mode` is asked at the turn's first burst, by when the base station has said if the file's no longer holds. */
  constructor(
    private readonly testbed: DownlinkTestbed,
    private readonly mode: () => 'df' | 'af' | undefined,
  ) {}

  hear(burst: ReceivedBurst): void {
    const { remainingSymbols, helperInvited } = timetableOf(burst.header);
    if (burst.header.sender !== BASE_STATION || !helperInvited) return;
    if (this.roomSymbols === 0) this.connect(this.mode() ?? this.testbed.cooperation);
    const { sampleRate, symbolRate } = this.testbed.link;
    this.end =
      burst.sample +
      burst.samples +
      ((remainingSymbols + GUARD_SYMBOLS) * sampleRate) / symbolRate +
      this.testbed.latency.tail * sampleRate;
    this.roomSymbols = Math.max(this.roomSymbols, airSymbols(burst.header.payloadSymbols) + remainingSymbols);
    this.bursts.next(burst);
  }

  /** What does not fit is left out: frames lost here and there make more bursts, and so more headers, than were heard. */
  packets({ ratio, baseUser }: Slot, level: number): Packet[] {
    this.bursts.complete();
    const all = [...this.amplified, ...collect(this.decoded, reencoder({ ratio, baseUser }))];
    const fitting = all.filter((_, k) => turnSymbols(all.slice(0, k + 1)) <= this.roomSymbols);
    return asTurn(fitting, this.testbed.cooperation === 'user-coop' ? USER_2 : RELAY, level, false);
  }

  /** Bursts are decoded as they come, so that little is left to do when the turn ends. */
  private connect(cooperation: Cooperation): void {
    const forUser1: OperatorFunction<ReceivedBurst, Run<Layers>> = pipe(
      frameDecoder([1]),
      map((run) => mapFrames(run, ([own]): Layers => [own, undefined])),
    );
    if (cooperation === 'af') this.bursts.pipe(amplifier()).subscribe((packet) => this.amplified.push(packet));
    else
      this.bursts
        .pipe(cooperation === 'df' ? frameDecoder(USERS) : forUser1)
        .subscribe((run) => this.decoded.push(run));
  }
}
