// The relay channel's rates from an independent model, good to 2%. All links have 0 dB, and blocks are uncoded BPSK.
import type { Settings } from '../src/fields.js';

/** The BER at 10 and at 25 dB, and the outage at 15 dB for a rate of 1. */
export const RELAY_RATES: readonly (readonly [Settings, ber10: number, ber25: number, outage15: number])[] = [
  [{ forwarding: 'none' }, 0.0232, 0.000789, 0.0311],
  [{ forwarding: 'af' }, 0.00397, 3.86e-6, 0.00998],
  [{ forwarding: 'df' }, 0.0109, 1.59e-5, 0.012],
  [{ forwarding: 'af', relays: 2 }, 0.00074, 2.12e-8, 0.00858],
  [{ forwarding: 'af', relays: 3, selection: 'best' }, 0.000557, 7.53e-10, 0.000237],
  [{ forwarding: 'df', relays: 3, selection: 'best' }, 0.00248, 6.82e-9, 0.000231],
  [{ forwarding: 'df', relays: 2, selection: 'alamouti' }, 0.0059, 4.03e-7, 0.00251],
];
