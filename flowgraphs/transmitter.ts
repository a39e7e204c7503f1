import { map, type OperatorFunction, pipe } from 'rxjs';
import type { UserData } from '../blocks/byte-source.js';
import { type FramerSettings, framer } from '../blocks/framer.js';
import { hierarchicalMapper } from '../blocks/hierarchical-mapper.js';
import { type McsSettings, mcsMapper } from '../blocks/mcs-mapper.js';
import { type EncoderSettings, turboEncoder } from '../blocks/turbo-encoder.js';
import type { FrameBatch, Layers } from '../src/downlink/frame-batch.js';
import { inOtherVersion } from '../src/downlink/mcs/packets.js';
import type { Iq } from '../src/dsp/iq.js';
import type { Link } from '../src/waveform/link.js';
import { burstSender } from './sender.js';

export type TransmitterSettings = Partial<Link> & FramerSettings & EncoderSettings & Omit<McsSettings, 'from'>;

/** Two users' bytes in, baseband samples out. With `mcs` the bursts have format version 2, and without it version 1. */
export function transmitter(settings: TransmitterSettings = {}): OperatorFunction<UserData, Iq> {
  const versioned = map((run: FrameBatch<Layers>) => (settings.newParity ? inOtherVersion(run) : run));
  const modulator =
    settings.mcs === undefined
      ? pipe(turboEncoder(settings), hierarchicalMapper(settings))
      : pipe(versioned, mcsMapper(settings));
  return pipe(framer(settings), modulator, burstSender(settings));
}
