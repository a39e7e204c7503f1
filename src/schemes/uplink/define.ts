import { InputError } from '../../errors.js';
import type { Fields, Settings, ValuesOf } from '../../fields.js';
import type { Ignored } from '../../ignored.js';
import type { Protocol } from '../../scheme/protocol.js';
import { defineScheme, type Formulas, type Scheme } from '../../scheme/scheme.js';
import { FADE_FIELDS, type FadeSettings, LANES_FIELD, resolveFades } from './fields.js';
import type { StatedScheme } from './header-settings.js';

/** The burst format's MAX_PAYLOAD_SYMBOLS. Importing that would build its tables whenever a command starts. */
const MAX_SYMBOLS = 65_535;

interface UplinkDefinition<F extends Fields, S extends Settings>
  extends Pick<StatedScheme<S>, 'code' | 'stated' | 'work'> {
  readonly description: string;
  readonly fields: F;
  /** Parallel instances in a simulated block, if not 32. */
  readonly lanes?: number;
  /** A simulation may also give `lambdas`. */
  resolve(given: ValuesOf<F> & Partial<FadeSettings>): S;
  ignored?(settings: S): Ignored;
  readonly overlaps?: boolean;
  /** How many users there are, and the most symbols that one instance has in a slot. */
  size(settings: S): { users: number; symbols: number };
  protocol(settings: S & FadeSettings, snr?: number): Promise<Protocol>;
  formulas?(settings: S & FadeSettings, snr: number): Formulas;
  plan?: Scheme['plan'];
}

/** An uplink scheme has the settings of `FADE_FIELDS` in a simulation, and states its own in every header on the air. */
export function uplinkScheme<F extends Fields, S extends Settings>(definition: UplinkDefinition<F, S>): Scheme {
  const { code, fields, lanes = 32, overlaps = false, resolve, ignored = () => ({}) } = definition;
  const stated = () => import('./header-settings.js');
  return defineScheme<Fields, S & FadeSettings>({
    ...definition,
    overlaps,
    ignored: (settings) => ({
      ...ignored(settings),
      fading: settings.doppler !== undefined && 'doppler makes the fades depend on one another',
      csiCorrelation: 'no planner of this scheme uses CSI',
    }),
    settings: { ...fields, ...FADE_FIELDS, lanes: LANES_FIELD },
    resolve(given) {
      const own = resolve(given as ValuesOf<F>);
      const { users, symbols } = definition.size(own);
      const fades = resolveFades(given, users, lanes);
      if (fades.lanes * symbols > MAX_SYMBOLS)
        throw new InputError(
          `lanes must be at most ${Math.floor(MAX_SYMBOLS / symbols)} here, since a burst holds ${MAX_SYMBOLS} symbols`,
        );
      return { ...own, ...fades };
    },
    air: {
      code,
      fields: { ...fields, lanes: LANES_FIELD },
      ignored: (given) => ignored(resolve(given as ValuesOf<F>)),
      protocol: async (given) => (await stated()).statingSettings(definition as StatedScheme, given),
      protocolOf: async (header) => (await stated()).statedIn(definition as StatedScheme, header),
    },
  });
}
