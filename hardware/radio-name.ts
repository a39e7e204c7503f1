import { InputError } from '../../src/errors.js';

/** These names stand for radios. Taking one for a file would let a test on disk pass for one on the air. */
export function requireNotRadio(path: string): void {
  if (!/^(hackrf|usrp|soapy|zmq|air):/i.test(path)) return;
  throw new InputError(
    `${path} names a radio, and this version has no drivers; use a capture or a pipe (or ./${path} for a file)`,
  );
}
