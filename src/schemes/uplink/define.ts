import { InputError } from '../../errors.js';
import type { Fields, Settings, ValuesOf } from '../../fields.js';
import type { Ignored } from '../../ignored.js';
import type { Formulas, Scheme } from '../scheme.js';
import { FADE_FIELDS, type FadeSettings, LANES_FIELD, resolveFades } from './fields.js';
import type { Protocol, Stated } from './protocol.js';

/** The burst format's MAX_PAYLOAD_SYMBOLS. Importing that would build its tables whenever a command starts. */
const MAX_SYMBOLS = 65_535;

interface UplinkDefinition<F extends Fields, S extends Settings> {
  readonly code: number;
  readonly description: string;
  readonly fields: F;
  /** Lanes in a simulated block, if not 32. */
  readonly lanes?: number;
  /** A simulation may also give `lambdas`. */
  resolve(given: ValuesOf<F> & Partial<FadeSettings>): S;
  ignored?(settings: S): Ignored;
  readonly overlaps?: boolean;
  /** How many nodes there are, and the most symbols that one lane has in a turn. */
  size(settings: S): { nodes: number; symbols: number };
  stated(settings: Partial<S>): Readonly<Record<string, Stated>>;
  protocol(settings: S & Partial<FadeSettings>, snr?: number): Promise<Protocol>;
  formulas?(settings: S & FadeSettings, snr: number): Formulas;
  plan?: Scheme['plan'];
}

/** All that the table of schemes needs, from a protocol and its settings. */
export function uplinkScheme<F extends Fields, S extends Settings>(definition: UplinkDefinition<F, S>): Scheme {
  const { code, description, fields, lanes = 32, formulas, plan, overlaps } = definition;
  const resolve = (given: Settings): S => definition.resolve(given as ValuesOf<F>);
  const protocol = (settings: Settings, snr?: number): Promise<Protocol> => definition.protocol(settings as S, snr);
  return {
    description,
    fields: { ...fields, ...FADE_FIELDS, lanes: LANES_FIELD },
    resolve(given) {
      const own = resolve(given);
      const { nodes, symbols } = definition.size(own);
      const fades = resolveFades(given, nodes, lanes);
      if (fades.lanes * symbols > MAX_SYMBOLS)
        throw new InputError(
          `lanes must be at most ${Math.floor(MAX_SYMBOLS / symbols)} here, since a burst holds ${MAX_SYMBOLS} symbols`,
        );
      return { ...own, ...fades };
    },
    overlaps,
    ignored: (settings) => definition.ignored?.(settings as S) ?? {},
    trial: async (settings, snr) =>
      (await import('./simulation.js')).uplinkTrial(await protocol(settings, snr), settings as FadeSettings),
    formulas: formulas && ((settings, snr) => formulas(settings as S & FadeSettings, snr)),
    plan,
    uplink: {
      code,
      names: Object.keys(fields),
      resolve,
      stated: (settings) => definition.stated(settings as S),
      protocol,
    },
  };
}
