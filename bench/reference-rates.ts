// Bit error rates of the uncoded downlink from an independent model, good to about 5%.

interface ReferenceRate {
  readonly settings: { scheme: string; code: 'none'; plan: string; combiner: string; geometry: number[] };
  readonly snrDb: number;
  readonly ber: readonly [number, number];
}

const NEAR_RELAY = [1, 1, 0.25, 0.9, 0.9];

function row(
  scheme: string,
  plan: string,
  combiner: string,
  geometry: number[],
  snrDb: number,
  ...ber: [number, number]
): ReferenceRate {
  return { settings: { scheme, code: 'none', plan, combiner, geometry }, snrDb, ber };
}

export const REFERENCE_RATES: readonly ReferenceRate[] = [
  row('direct', 'uniform', 'optimal', [1, 1], 20, 0.013, 0.024),
  row('direct', 'mo', 'optimal', [1, 1], 20, 0.00958, 0.0184),
  row('direct', 'uniform', 'optimal', [1, 0.5], 10, 0.0862, 0.0214),
  row('direct', 'mo', 'optimal', [1, 0.5], 10, 0.0625, 0.0227),
  row('direct', 'uniform', 'optimal', [1, 0.5], 20, 0.013, 0.00228),
  row('direct', 'mo', 'optimal', [1, 0.5], 20, 0.00579, 0.00181),
  row('af', 'uniform', 'thesis', NEAR_RELAY, 20, 0.00548, 0.0107),
  row('af', 'uniform', 'optimal', NEAR_RELAY, 20, 0.00208, 0.00411),
  row('af', 'mo', 'thesis', NEAR_RELAY, 20, 0.00352, 0.00698),
  row('af', 'mo', 'optimal', NEAR_RELAY, 20, 0.001, 0.00221),
  row('af', 'mpo', 'thesis', NEAR_RELAY, 20, 0.00215, 0.00434),
  row('af', 'mpo', 'optimal', NEAR_RELAY, 20, 0.000669, 0.00138),
  row('df', 'uniform', 'thesis', NEAR_RELAY, 10, 0.0583, 0.111),
  row('df', 'uniform', 'thesis', NEAR_RELAY, 20, 0.00224, 0.0044),
  row('df', 'mo', 'thesis', NEAR_RELAY, 10, 0.0502, 0.0916),
  row('df', 'mo', 'thesis', NEAR_RELAY, 20, 0.000777, 0.00198),
  row('df', 'mpo', 'thesis', NEAR_RELAY, 10, 0.0433, 0.0729),
  row('df', 'mpo', 'thesis', NEAR_RELAY, 20, 0.000455, 0.00121),
];
