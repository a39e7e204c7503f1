import { concatMap, type OperatorFunction } from 'rxjs';
import { checkedRatio } from '../src/downlink/details.js';
import type { FrameBatch, Layers } from '../src/downlink/frame-batch.js';
import { packetsOf } from '../src/downlink/packets.js';
import { requireChoice } from '../src/errors.js';
import { USERS, type User } from '../src/modem/hierarchy.js';
import type { Packet } from '../src/waveform/packet.js';
import { BASE_STATION, RELAY } from '../src/waveform/senders.js';

export interface MapperSettings {
  /** d1/d2, or Infinity for QPSK. By default that of the burst being forwarded, or else 2: uniform 16-QAM. */
  readonly ratio?: number;
  /** Who gets the base layer. By default as in the burst being forwarded, or else user 1. */
  readonly baseUser?: User;
  /** Who the headers say is sending; the base station by default. */
  readonly from?: 'bs' | 'relay';
}

/**
 * Maps both users' coded bits onto one stream of 4/16-QAM symbols, and writes the header that explains it.
 * A frame with only one layer goes as QPSK, and one with none is left out.
 * For base bit b and refinement bit c, an axis is (1 - 2b)(d1 + (1 - 2c) d2), with `ratio` = d1/d2 and unit mean energy.
 * @example hierarchicalMapper({ ratio: 3, baseUser: 2 })
 */
export function hierarchicalMapper(settings: MapperSettings = {}): OperatorFunction<FrameBatch<Layers>, Packet> {
  const ratio = settings.ratio === undefined ? undefined : checkedRatio(settings.ratio);
  const { baseUser, from = 'bs' } = settings;
  if (baseUser !== undefined) requireChoice('the base user', baseUser, USERS);
  const sender = requireChoice('the sender', from, ['bs', 'relay']) === 'bs' ? BASE_STATION : RELAY;
  return concatMap((run) => packetsOf(run, { ratio, baseUser }, sender));
}
