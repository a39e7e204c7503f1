import { identity, type OperatorFunction } from 'rxjs';
import { faultySender, type SenderFaults } from '../src/channel/sender.js';
import type { Iq } from '../src/dsp/iq.js';
import type { Link } from '../src/waveform/link.js';
import { chunkwise } from './rechunker.js';

/** A transmitter's own faults: a carrier that is still settling, and then the power amplifier. */
export function senderFaults(link: Link, faults: SenderFaults, signalPower: number): OperatorFunction<Iq, Iq> {
  return faults.settling || faults.amplifier ? chunkwise(() => faultySender(link, faults, signalPower)) : identity;
}
