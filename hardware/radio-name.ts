import { InputError } from '../src/errors.js';

const KINDS = ['hackrf', 'usrp', 'soapy', 'zmq', 'air'] as const;

/** `KIND:ARGS`, such as `hackrf:` or `usrp:serial=30F5A2C`. */
export interface RadioName {
  readonly kind: (typeof KINDS)[number];
  readonly args: string;
  /** For messages. */
  readonly text: string;
}

/** Undefined for a file's name. */
export function radioNamed(text: string): RadioName | undefined {
  const kind = KINDS.find((each) => text.toLowerCase().startsWith(`${each}:`));
  return kind && { kind, args: text.slice(kind.length + 1).trim(), text };
}

export function requireRadio(text: string): RadioName {
  const name = radioNamed(text);
  if (name) return name;
  throw new InputError(
    `${text} is not a radio; write hackrf:[SERIAL], usrp:[ARGS], soapy:driver=NAME, zmq:ENDPOINT or air:NAME@HOST:PORT`,
  );
}

/** Taking a radio's name for a file's would let a test on disk pass for one on the air. */
export function requireNotRadio(path: string): void {
  if (/^(hackrf|usrp|soapy)$/i.test(path))
    throw new InputError(`write ${path}: with its colon for the radio, or ./${path} for a file`);
  if (radioNamed(path))
    throw new InputError(`${path} names a radio, and only a capture will do here (./${path} is a file)`);
}

/** Whether it has an antenna. */
export function isPhysical({ kind }: RadioName): boolean {
  return kind !== 'zmq' && kind !== 'air';
}
