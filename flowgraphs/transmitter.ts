import { type OperatorFunction, pipe } from 'rxjs';
import { burstBuilder } from '../blocks/burst-builder.js';
import type { UserData } from '../blocks/byte-source.js';
import { type FramerSettings, framer } from '../blocks/framer.js';
import { hierarchicalMapper, type MapperSettings } from '../blocks/hierarchical-mapper.js';
import { pulseShaper } from '../blocks/pulse-shaper.js';
import { type EncoderSettings, turboEncoder } from '../blocks/turbo-encoder.js';
import type { Link } from '../src/burst/link.js';
import type { Iq } from '../src/dsp/iq.js';

export type TransmitterSettings = Partial<Link> & FramerSettings & EncoderSettings & Omit<MapperSettings, 'from'>;

/** Two users' bytes in, baseband samples out. */
export function transmitter(settings: TransmitterSettings = {}): OperatorFunction<UserData, Iq> {
  return pipe(
    framer(settings),
    turboEncoder(settings),
    hierarchicalMapper(settings),
    burstBuilder(),
    pulseShaper(settings),
  );
}
