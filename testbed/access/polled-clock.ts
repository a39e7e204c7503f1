import { airSymbols } from '../../src/mac/slot-timing.js';
import type { Slot } from '../../src/scheme/protocol.js';
import type { NodeSettings, Testbed } from '../settings.js';
import { arrivalOf, TimingAdvance } from '../timing/timing-advance.js';
import { type SlotClock, slotSeconds } from './slot-clock.js';

/**
 * The poller takes each of its slots once it has heard the one before, or has waited for that. Any other node sends only
 * just after the poller, whose round numbers it takes whatever they are. Those that send at once time that from its burst.
 */
export function polledClock(
  testbed: Testbed,
  node: NodeSettings,
  slotAt: (position: number) => Slot,
  now: number,
): SlotClock {
  const { protocol, link, guard, latency } = testbed;
  const polls = node.name === protocol.format.poller;
  const timing = new TimingAdvance(link.symbolRate, true);
  let last = { position: -1, time: now };
  /** The slot that follows the burst heard last, and when it is due. */
  let polled: { position: number; time: number } | undefined;
  const moveOn = (position: number, time: number): void => {
    if (!polls || position > last.position) last = { position, time };
  };
  return {
    get next() {
      return last.position + 1;
    },
    due(position) {
      let unheard = 0;
      for (let each = last.position + 1; each < position; each++) unheard += slotSeconds(testbed, slotAt(each)) + guard;
      if (polls) return last.time + unheard;
      return unheard > 0 || polled?.position !== last.position + 1 ? Number.POSITIVE_INFINITY : last.time;
    },
    start: (position) =>
      polled && slotAt(position).senders.length > 1 ? timing.start(position, polled.time, true) : undefined,
    ended: moveOn,
    passed: moveOn,
    heard(position, burst) {
      // Rounds have no fixed length, so each burst sets the network's time anew.
      const { after, ownTime, error, drift, driftError } = arrivalOf(burst, link);
      timing.setOffset(ownTime, ownTime, error);
      if (slotAt(position).senders[0] === protocol.format.poller) timing.noteDrift(drift, driftError);
      const end = ownTime - after + airSymbols(burst.header.payloadSymbols) / link.symbolRate;
      polled = { position: position + 1, time: end + guard + latency.handOver };
    },
    obey: (position, lateSymbols) => timing.obey(position, lateSymbols),
  };
}
