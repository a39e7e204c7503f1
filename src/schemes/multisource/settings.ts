import { InputError } from '../../errors.js';
import { choiceField, integerField, type ValuesOf } from '../../fields.js';

export const SOURCE_BITS = 512;
/** Both schemes rest on a repeat-accumulate code that takes each bit this often. */
export const COPIES = 4;
/** Maximum likelihood weighs 2 to the power of this many hypotheses for each symbol. */
const MAX_ML_STREAMS = 10;
const DETECTORS = ['ml', 'soft-cancellation'] as const;

export const common = {
  sources: integerField('cooperating sources (default: 2)', 2, 8),
  active: integerField('those of them that have data (default: all)', 1, 8),
  detector: choiceField('detector', 'ml, or soft-cancellation, the default beyond 10 superposed bits', DETECTORS),
  iterations: integerField('the most between detector and decoder (default: 20; 30 beyond two sources)', 1, 255),
};
export const COMMON_STATED = {
  sources: { bytes: 1 },
  active: { bytes: 1 },
  detector: { choices: DETECTORS },
  iterations: { bytes: 1 },
} as const;

export type MultisourceSettings = Required<ValuesOf<typeof common>>;

export function resolveCommon(
  { sources = 2, active = sources, detector, iterations }: ValuesOf<typeof common>,
  layers: number,
): MultisourceSettings {
  if (active > sources) throw new InputError(`active must be at most the ${sources} sources, not ${active}`);
  const feasible = sources * layers <= MAX_ML_STREAMS;
  if (detector === 'ml' && !feasible)
    throw new InputError(
      `detector ml takes at most ${MAX_ML_STREAMS} superposed bits, and these are ${sources * layers}; choose soft-cancellation`,
    );
  return {
    sources,
    active,
    detector: detector ?? (feasible ? 'ml' : 'soft-cancellation'),
    iterations: iterations ?? (sources > 2 ? 30 : 20),
  };
}
