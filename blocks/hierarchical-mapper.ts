import { concatMap, type OperatorFunction } from 'rxjs';
import type { Packet } from '../src/burst/builder.js';
import { BASE_STATION, RELAY } from '../src/burst/header.js';
import { concatenate } from '../src/dsp/iq.js';
import { requireChoice } from '../src/errors.js';
import { mapHierarchical, type PerUser, USERS, type User } from '../src/modem/constellation.js';
import { checkedRatio, headerOf } from '../src/schemes/hierarchical/details.js';
import { consecutive, type Run } from '../src/schemes/hierarchical/run.js';

export interface MapperSettings {
  /** d1/d2. By default that of the burst being forwarded, or else 2: uniform 16-QAM. */
  readonly ratio?: number;
  /** Who gets the base layer. By default as in the burst being forwarded, or else user 1. */
  readonly baseUser?: User;
  /** Who the headers say is sending; the base station by default. */
  readonly from?: 'bs' | 'relay';
}

/** Maps both users' coded bits onto one stream of 4/16-QAM symbols, and writes the header that explains it. */
export function hierarchicalMapper(settings: MapperSettings = {}): OperatorFunction<Run<PerUser<Uint8Array>>, Packet> {
  const ratio = settings.ratio === undefined ? undefined : checkedRatio(settings.ratio);
  const { baseUser, from = 'bs' } = settings;
  if (baseUser !== undefined) requireChoice('the base user', baseUser, USERS);
  const sender = requireChoice('the sender', from, ['bs', 'relay']) === 'bs' ? BASE_STATION : RELAY;

  return concatMap(({ transfer, frames, heardAs }) => {
    const constellation = { ratio: ratio ?? heardAs?.ratio ?? 2, baseUser: baseUser ?? heardAs?.baseUser ?? 1 };
    return consecutive(frames).map((group) => ({
      header: headerOf(sender, { transfer, firstFrame: group[0].index, constellation }),
      payload: concatenate(group.map(({ content }) => mapHierarchical(content, constellation))),
    }));
  });
}
