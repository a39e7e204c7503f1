// Multipath, interference and the transmitter's faults, as users write them. `channel`, a simulation at the waveform
// level and the virtual air all take these. This file loads no signal processing.
import type { Complex, Iq } from '../dsp/iq.js';
import {
  choiceField,
  type Field,
  fileField,
  numberField,
  refuse,
  tupleField,
  tuplesField,
  type ValuesOf,
} from '../fields.js';
import type { Ignored } from '../ignored.js';
import type { Interferer } from './interferers.js';
import type { PowerAmplifier } from './power-amplifier.js';
import { PROFILES } from './profiles.js';
import type { ChannelSettings } from './settings.js';

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const COMPLEX = new RegExp(`^([+-]?${NUMBER})(?:([+-]${NUMBER})[ij])?$`);
const RAPP = new RegExp(`^rapp(?::(${NUMBER}))?$`);
const MAX_MODEL_TEXT = 400;

/** Nothing, if the text is neither model. */
function amplifierModel(text: string): Omit<PowerAmplifier, 'backoffDb'> | undefined {
  const rapp = RAPP.exec(text);
  if (rapp) return { smoothness: Number(rapp[1] ?? 2) };
  const terms = text.split(':').map((term) => COMPLEX.exec(term));
  const coefficients = terms.flatMap((term): Complex[] =>
    term ? [{ re: Number(term[1]), im: Number(term[2] ?? 0) }] : [],
  );
  return terms.length > 1 && coefficients.length === terms.length ? { coefficients } : undefined;
}

const pa: Field<string> = {
  hint: 'model',
  description: 'a power amplifier: rapp, rapp:SMOOTHNESS, or the polynomial C0:C1:... that coopwave fit-pa prints',
  parse(value) {
    const text = `${value}`.toLowerCase().replace(/\s/g, '');
    return text.length <= MAX_MODEL_TEXT && amplifierModel(text)
      ? text
      : refuse('rapp, rapp:3 or coefficients such as 1:-0.1+0.05j', value);
  },
};

export const ENVIRONMENT_FIELDS = {
  settling: tupleField(
    'hz:time',
    'a carrier that starts each burst this far off, and its time constant, such as 4k:1.2ms',
    ['frequency', 'time'],
  ),
  pa,
  paBackoff: numberField('decibels', "how far the bursts' mean power lies below its saturation (default: 6)"),
  profile: choiceField('name', `frequency-selective fading: ${PROFILES.join(', ')}`, PROFILES),
  delaySpread: numberField('time', 'the RMS delay spread of a tdl profile (default: 100 ns)', 0, 1),
  tap: tuplesField('delay:db', 'or a fading path of your own, such as 1.5us:-3; may be repeated', ['time', 'decibels']),
  tone: tuplesField(
    'db:hz',
    "a tone, with its power over the bursts' and its offset from their centre; may be repeated",
    ['decibels', 'frequency'],
  ),
  pulses: tuplesField('db:time[:share]', 'pulses of noise, such as 15:80us:2%; may be repeated', [
    'decibels',
    'time',
    'share',
  ]),
  chirp: tuplesField(
    'db:hz[:bandwidth[:time]]',
    'LoRa-like chirps (default: 125k wide and 1.024ms long); may be repeated',
    ['decibels', 'frequency', 'frequency', 'time'],
  ),
  interferer: fileField('capture', 'any capture as an interferer, played in a loop'),
  interfererPower: numberField('decibels', "its mean power over the bursts' (default: 0)"),
};

export type Environment = ValuesOf<typeof ENVIRONMENT_FIELDS>;

export function hasMultipath({ profile, tap }: Environment): boolean {
  return (profile ?? tap) !== undefined;
}

export function hasInterference({ tone, pulses, chirp, interferer }: Environment): boolean {
  return (tone ?? pulses ?? chirp ?? interferer) !== undefined;
}

export function ignoredOfEnvironment({ pa, interferer }: Environment): Ignored {
  return {
    paBackoff: pa === undefined && 'there is no pa',
    interfererPower: interferer === undefined && 'there is no interferer',
  };
}

function interferersOf(
  { tone = [], pulses = [], chirp = [], interfererPower = 0 }: Environment,
  recording?: Iq,
): Interferer[] {
  return [
    ...tone.map(([powerDb, frequencyHz]): Interferer => ({ kind: 'tone', powerDb, frequencyHz })),
    ...pulses.map(([powerDb, seconds, share = 0.02]): Interferer => ({ kind: 'pulses', powerDb, seconds, share })),
    ...chirp.map(
      ([powerDb, frequencyHz, bandwidthHz = 125e3, seconds = 1.024e-3]): Interferer => ({
        kind: 'chirp',
        powerDb,
        frequencyHz,
        bandwidthHz,
        seconds,
      }),
    ),
    ...(recording ? [{ kind: 'recording', powerDb: interfererPower, samples: recording } as const] : []),
  ];
}

/** `recording` holds the samples of the capture that `interferer` names. */
export function environmentSettings(values: Environment, recording?: Iq): ChannelSettings {
  const { settling, pa, paBackoff = 6 } = values;
  return {
    settling: settling && { offsetHz: settling[0], seconds: settling[1] },
    amplifier: pa === undefined ? undefined : { backoffDb: paBackoff, ...amplifierModel(pa) },
    profile: values.profile,
    delaySpread: values.delaySpread,
    taps: values.tap?.map(([delaySeconds, gainDb]) => ({ delaySeconds, gainDb })),
    interferers: interferersOf(values, recording),
  };
}
