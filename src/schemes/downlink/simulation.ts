// One block of the downlink: draw the fades, plan, and let each node take its turn.
import type { Random } from '../../dsp/random.js';
import { perUser, USERS } from '../../modem/constellation.js';
import { FRAME_BYTES } from '../../transport/transfer.js';
import type { BlockErrors, BlockTrial } from '../scheme.js';
import { type Cooperation, gainsOf, type Situation } from './planning/channel-state.js';
import { forecast, thesisWeights } from './planning/closed-forms.js';
import { planFor } from './planning/planners.js';
import { Roles } from './roles.js';
import type { DownlinkSettings } from './settings.js';

/** Sallam 2013, eq. 3.5. */
const PATH_LOSS_EXPONENT = 3.5;

/** Under Rayleigh fading, |h|² is exponential. */
function drawGains({ gains, geometry = [], partnerDistance }: DownlinkSettings, fades: Random): readonly number[] {
  const distances = partnerDistance === undefined ? geometry : [...geometry, partnerDistance];
  return (
    gains ?? distances.map((distance) => -Math.log(fades.uniform()) * (geometry[0] / distance) ** PATH_LOSS_EXPONENT)
  );
}

const ONES = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);

/** Compares a guess with what was sent, two bits to a symbol. No guess counts as one of all zeros. */
function errorsBetween(sent: Uint8Array, guess: Uint8Array | undefined): BlockErrors {
  let bitErrors = 0;
  let symbolErrors = 0;
  for (let at = 0; at < sent.length; at++) {
    const wrong = sent[at] ^ (guess?.[at] ?? 0);
    bitErrors += ONES[wrong];
    symbolErrors += ONES[(wrong | (wrong >> 1)) & 0x55];
  }
  return { bits: 8 * sent.length, bitErrors, symbols: 4 * sent.length, symbolErrors };
}

export function downlinkTrial(cooperation: Cooperation, settings: DownlinkSettings): BlockTrial {
  const roles = new Roles(cooperation, settings);
  return (snr, medium, random) => {
    const situation: Situation = {
      cooperation,
      combiner: settings.combiner,
      snr,
      ...gainsOf(cooperation, drawGains(settings, random)),
    };
    const plan = planFor(situation, settings);
    const [first, second] = plan.map(({ energyShare }) => snr * energyShare);

    const { blocks, packet } = roles.baseStation(
      perUser(() => random.bytes(FRAME_BYTES)),
      plan[0],
    );
    const direct = perUser((user) => packet && medium.carry(packet, first * situation.direct[user - 1], user));
    const atHelper = (): ReturnType<typeof medium.carry> =>
      cooperation === 'user-coop' ? direct[1] : packet && medium.carry(packet, first * situation.toHelper);
    const forwarded = second > 0 ? roles.helper(atHelper(), plan[1]) : undefined;

    const theory = settings.code === 'none' ? forecast(situation, plan).expectedBer : undefined;
    return USERS.map((user) => {
      const gain = situation.fromHelper[user - 1];
      const relayed = forwarded && gain > 0 ? medium.carry(forwarded, second * gain, user) : undefined;
      const guess = roles.user(user, [direct[user - 1], relayed], () => thesisWeights(situation, plan, user));
      return { ...errorsBetween(blocks[user - 1], guess), theoryBer: theory?.[user - 1] };
    });
  };
}
