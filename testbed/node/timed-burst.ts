import type { ReceivedBurst } from '../../src/waveform/received-burst.js';

/** With the exact time of its first symbol, and that of its last sample. */
export type TimedBurst = ReceivedBurst & { readonly startsAt: number; readonly endsAt: number };
