import { InputError } from '../src/errors.js';
import { written } from '../src/fields.js';
import { CF32, type Datatype, parseDatatype } from './captures/datatypes.js';
import type { Radio } from './radio.js';
import { type RadioName, requireRadio } from './radio-name.js';
import { RADIO_FIELDS, type RadioControls, type RadioSettings } from './radio-settings.js';

export interface RadioOptions {
  /** Closes the radio. */
  readonly signal?: AbortSignal;
  /** Hears what the user should know, in words fit to show. */
  readonly onNotice?: (text: string) => void;
}

const SOAPY_CONTROLS = ['txGain', 'rxGain', 'bandwidth', 'antenna', 'clock', 'timeSource'] as const;
const CONTROLS: Record<RadioName['kind'], readonly (keyof RadioControls)[]> = {
  hackrf: ['txGain', 'lnaGain', 'vgaGain', 'amp', 'bandwidth', 'clock'],
  usrp: SOAPY_CONTROLS,
  soapy: SOAPY_CONTROLS,
  zmq: [],
  air: [],
};

/** The format in which its samples cross the wire, and so the one that records them exactly. */
export function datatypeOf({ kind }: RadioName): Datatype {
  return kind === 'hackrf' ? parseDatatype('ci8') : CF32;
}

async function open(name: RadioName, settings: RadioSettings, options: RadioOptions): Promise<Radio> {
  if (name.kind === 'zmq') return (await import('./zmq/zmq-radio.js')).openZmqRadio(name, settings, options);
  if (name.kind === 'air')
    return (await import('./air/air-radio.js')).openNamedAirRadio(name, settings, options.signal);
  return (await import('./native/native-radio.js')).openNativeRadio(name, settings, datatypeOf(name), options);
}

/** Opens `hackrf:[SERIAL]`, `usrp:[ARGS]`, `soapy:ARGS`, `zmq:ENDPOINT` or `air:NAME@HOST:PORT`. Each driver loads only now. */
export async function openRadio(text: string, settings: RadioSettings, options: RadioOptions = {}): Promise<Radio> {
  const name = requireRadio(text);
  const controls = Object.keys(RADIO_FIELDS) as (keyof RadioControls)[];
  const idle = controls.filter((key) => (settings[key] ?? false) !== false && !CONTROLS[name.kind].includes(key));
  if (idle.length > 0) options.onNotice?.(`${text} has no ${idle.map(written).join(' or ')}, so that is ignored`);

  const radio = await open(name, settings, options);
  return {
    ...radio,
    async transmit(chunks, at) {
      if (!settings.transmit) throw new InputError(`${text} was opened only to receive; open it with transmit: true`);
      if (at !== undefined && !radio.timed) throw new InputError(`${text} cannot time a burst; a USRP can`);
      return radio.transmit(chunks, at);
    },
  };
}
