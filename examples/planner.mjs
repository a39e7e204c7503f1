// A planner for the downlink: the weaker user gets the base layer, and the relay helps only when a direct link is weak.
//
//   coopwave example planner > planner.mjs
//   coopwave simulate df --plan ./planner.mjs --snr 10

/** Uniform 16-QAM carries both layers from about this Es/N0. */
const ENOUGH = 8;

/** `snr` is that of both slots together, and the other values are |h|². It returns the base station's slot and the relay's. */
export default function plan({ snr, direct, fromRelay }) {
  const weaker = ([first, second]) => (first <= second ? 1 : 2);
  const needsRelay = snr * Math.min(...direct) < ENOUGH;
  return [
    { ratio: 2, baseUser: weaker(direct), energyShare: needsRelay ? 0.5 : 1 },
    { ratio: 2, baseUser: weaker([direct[0] + fromRelay[0], direct[1] + fromRelay[1]]) },
  ];
}
