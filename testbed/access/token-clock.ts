import { fixedSlots } from '../../src/scheme/protocol.js';
import type { NodeSettings, Testbed } from '../settings.js';
import type { Schedule } from './schedule.js';
import type { SlotClock } from './slot-clock.js';
import { slotSeconds } from './slot-times.js';

/**
 * Token access. With no shared clock, a node sends as soon as it has heard the slot before its own, and waits out each
 * slot that it does not hear. All follow the highest position on the air, so a node that restarts falls into step.
 */
export function tokenClock(
  testbed: Testbed,
  node: NodeSettings,
  schedule: Schedule,
  now: number,
  startsWithAll: boolean,
): SlotClock {
  const senders = testbed.nodes.filter(({ sends }) => sends).map(({ name }) => name);
  const leads = testbed.serverSendsFirst && node.name === testbed.server;
  // Slightly different for each, or two that once sent together could do so for ever, and never hear each other.
  const patience = 1 + senders.indexOf(node.name) / 100;
  const longest = Math.max(...fixedSlots(testbed.protocol, 0).map((slot) => slotSeconds(testbed, slot)));
  // A node that may be joining a run listens first.
  let last = { position: -1, time: leads || startsWithAll ? now : now + senders.length * longest, onAir: false };

  return {
    get next() {
      return last.position + 1;
    },
    due: (position) => last.time + patience * schedule.secondsBetween(last.position, position),
    ended(position, time) {
      if (position >= last.position || !last.onAir) last = { position, time, onAir: true };
    },
    passed(position, time) {
      last = { position, time: time + patience * schedule.secondsBetween(position - 1, position + 1), onAir: false };
    },
  };
}
