import type { NodeEvent } from '../../testbed/node/context.js';
import { counted, rangesText } from './print.js';

type Round = Extract<NodeEvent, { event: 'round' }>;

export function planText({ slots, planned }: Round): string {
  const parts = slots.map(({ ratio, baseUser, energyShare, mcs }, k) => {
    const sender = k === 0 ? 'bs' : 'relay';
    if (mcs)
      return `${sender} ${mcs}${Number.isFinite(ratio) ? `, ratio ${ratio.toFixed(2)}, base user ${baseUser}` : ''}`;
    // JSON turns an infinite ratio into null.
    const shape = Number.isFinite(ratio)
      ? `ratio ${ratio.toFixed(2)}, base user ${baseUser}`
      : `QPSK for user ${baseUser}`;
    return `${sender} ${(100 * energyShare).toFixed(0)}% ${shape}`;
  });
  return `${parts.join('; ')}${planned || slots.length === 0 ? '' : ' (fixed plan)'}`;
}

/** Nothing, for an event too frequent to be worth a line. */
export function eventText(event: NodeEvent): string | undefined {
  switch (event.event) {
    case 'ready':
      return event.address ? `listening on ${event.address}` : 'ready';
    case 'dashboard':
      return `the dashboard is at ${event.url}`;
    case 'notice':
      return event.text;
    case 'control':
      return event.connected
        ? `${event.peer} is on the control link`
        : `${event.peer} is off the control link (${event.reason})`;
    case 'round':
      return `${event.time.toFixed(2)} s, ${counted(event.frames, 'frame')}${event.slots.length > 0 ? `: ${planText(event)}` : ''}`;
    case 'delivered': {
      const holes = rangesText(event.holes ?? []);
      const state = event.complete ? 'verified' : `not whole${holes ? ` (holes at bytes ${holes})` : ''}`;
      return `user ${event.user} got ${counted(event.bytes, 'byte')}, ${state}${event.file ? `, in ${event.file}` : ''}`;
    }
    default:
      return undefined;
  }
}
