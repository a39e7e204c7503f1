// Checks of what a user's scheme passes to the toolbox, since plain JavaScript has no types.
import { InputError } from '../errors.js';
import type { Observation } from '../modem/observation.js';

export function requireBits(bits: Uint8Array): Uint8Array {
  for (let at = 0; at < bits.length; at++)
    if (bits[at] !== 0 && bits[at] !== 1)
      throw new InputError(`bit ${at} is ${bits[at]}, not 0 or 1; unpackBits turns bytes into bits`);
  return bits;
}

export function requireObservation(heard: Observation): Observation {
  if (heard?.symbols && heard.gains) return heard;
  throw new InputError(
    heard === undefined
      ? 'there is no payload; a node must handle a reception that is undefined'
      : "this needs { symbols, gains, noiseVariance }; pass the reception's payload",
  );
}
