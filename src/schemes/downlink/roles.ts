// What each node does with one frame. A role sees only what the medium gave it.
import type { Packet } from '../../burst/builder.js';
import { BASE_STATION, RELAY, USER_2 } from '../../burst/header.js';
import { AirCode } from '../../hierarchical/air-code.js';
import { fromSource } from '../../hierarchical/amplify.js';
import { type Details, detailsOf } from '../../hierarchical/details.js';
import { blockSeed, sealBlock } from '../../hierarchical/frame.js';
import { acceptedOf, type LayerCode, type Layers } from '../../hierarchical/layer-code.js';
import { amplifiedPacket, constellationFor, metricsOf, packetOf } from '../../hierarchical/packets.js';
import { type PerUser, perUser, USERS, type User } from '../../modem/constellation.js';
import { combine, type SoftMetrics } from '../../modem/soft-metrics.js';
import { DIGEST_BYTES, FRAME_BYTES, type Transfer } from '../../transport/transfer.js';
import type { Reception } from '../scheme.js';
import { likelihoodSum, weightedSum } from './combiners.js';
import { NO_CODE } from './no-code.js';
import type { Cooperation, Slot } from './planning/channel-state.js';
import type { DownlinkSettings } from './settings.js';
import { ThesisCode } from './thesis-code.js';

/** Every block travels as a transfer of one frame. */
const TRANSFER: Transfer = { id: 0, lengths: perUser(() => FRAME_BYTES - DIGEST_BYTES) };
const SEEDS = perUser((user) => blockSeed(TRANSFER.id, user, 0));

type Copy = Reception & { readonly details: Details };

export class Roles {
  private readonly code: LayerCode;

  constructor(
    private readonly cooperation: Cooperation,
    private readonly settings: DownlinkSettings,
  ) {
    const { code, polynomials = '15/17', extras } = settings;
    if (code === 'turbo') this.code = new AirCode({ polynomials, cancel: extras.includes('cancel') });
    else this.code = code === 'thesis' ? new ThesisCode(polynomials) : NO_CODE;
  }

  baseStation(data: PerUser<Uint8Array>, slot: Slot): { blocks: PerUser<Uint8Array>; packet: Packet | undefined } {
    const blocks = perUser((user) => sealBlock(data[user - 1], SEEDS[user - 1]));
    return { blocks, packet: this.send(BASE_STATION, blocks, slot, false) };
  }

  /** The relay, or user 2. Nothing, if it stays silent. */
  helper(heard: Reception | undefined, slot: Slot): Packet | undefined {
    const [copy] = this.understood([heard]);
    if (!copy) return undefined;
    if (this.cooperation === 'af') return amplifiedPacket(copy.payload, copy.details);

    const { extras } = this.settings;
    const blocks = acceptedOf(this.code.decode(this.metricsOf(copy), SEEDS, USERS));
    if (!blocks.every(Boolean) && !extras.includes('one-layer')) return undefined;
    if (this.cooperation === 'user-coop' && !blocks[0]) return undefined;
    return this.send(this.cooperation === 'df' ? RELAY : USER_2, blocks, slot, extras.includes('parity'));
  }

  /** A user's best guess at its block. Only the thesis's combiner uses `weights`. */
  user(user: User, heard: PerUser<Reception | undefined>, weights: () => PerUser<number>): Uint8Array | undefined {
    return this.code.decode(this.combined(this.understood(heard), weights), SEEDS, [user])[user - 1]?.bytes;
  }

  private send(sender: number, blocks: Layers, slot: Slot, secondParity: boolean): Packet | undefined {
    const constellation = constellationFor(blocks, slot);
    return (
      constellation &&
      packetOf(sender, { transfer: TRANSFER, firstFrame: 0, constellation, secondParity }, [
        this.code.encode(blocks, secondParity),
      ])
    );
  }

  private understood(heard: readonly (Reception | undefined)[]): Copy[] {
    return heard.flatMap((reception) => {
      const details = reception && detailsOf(reception.header, this.code.symbols);
      return reception && details ? [{ header: reception.header, payload: reception.payload, details }] : [];
    });
  }

  private metricsOf({ payload, details }: Copy): SoftMetrics {
    return metricsOf(payload, details, this.code.symbols)[0];
  }

  private combined(copies: readonly Copy[], weights: () => PerUser<number>): SoftMetrics {
    if (copies.length === 0) return new Float32Array(3 * 2 * this.code.symbols);
    const each = (): SoftMetrics[] => copies.map((copy) => this.metricsOf(copy));
    if (copies.length === 1 || this.settings.combiner === 'optimal') return each().reduce(combine);
    if (this.settings.code === 'thesis' && this.cooperation !== 'af') return likelihoodSum(each());
    const [first, second] = copies.map(({ payload, details }) => ({
      heard: fromSource(payload, details),
      constellation: details.constellation,
    }));
    return weightedSum([first, second], weights());
  }
}
