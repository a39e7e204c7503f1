import { InputError } from '../../errors.js';
import type { Fields, Settings, ValuesOf } from '../../fields.js';
import type { Ignored } from '../../ignored.js';
import { LIMITS } from '../../limits.js';
import type { Protocol } from '../../scheme/protocol.js';
import { defineScheme, type Formulas, type Scheme } from '../../scheme/scheme.js';
import { FADE_FIELDS, type FadeSettings, LANES_FIELD, resolveFades } from './fields.js';
import type { StatedScheme } from './header-settings.js';
import { onTestbed, settingsIn } from './header-settings.js';

interface UplinkDefinition<F extends Fields, S extends Settings> extends Pick<StatedScheme<S>, 'stated' | 'work'> {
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
  const { fields, lanes = 32, overlaps = false, resolve, ignored = () => ({}) } = definition;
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
      if (fades.lanes * symbols > LIMITS.burstSymbols)
        throw new InputError(
          `instances must be at most ${Math.floor(LIMITS.burstSymbols / symbols)} here, since a burst holds ${LIMITS.burstSymbols} symbols`,
        );
      return { ...own, ...fades };
    },
    testbed: {
      settings: { ...fields, lanes: LANES_FIELD },
      ignored: (given) => ignored(resolve(given as ValuesOf<F>)),
      protocol: (given) => onTestbed(definition as StatedScheme, given),
      settingsIn: (stated) => settingsIn(definition as StatedScheme, stated),
    },
  });
}
