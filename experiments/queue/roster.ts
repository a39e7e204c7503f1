// Who is at the queue. Each member signs a list in Redis every second.
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { BUILD } from '../../hardware/files/version.js';
import { answers, type Connection } from './connection.js';
import { QUEUE_NAME } from './job.js';

const BEAT_MS = 1000;
const GONE_SECONDS = 4;

type Role = 'workers' | 'coordinators';

export interface Member {
  readonly build: string;
  readonly threads: number;
}

export class Roster {
  private readonly entry: string;
  private readonly left = new AbortController();

  constructor(
    private readonly connection: Connection,
    private readonly role: Role,
    threads: number,
  ) {
    this.entry = `${BUILD} ${threads} ${randomUUID()}`;
  }

  /** Signs, and gives the members in the other role. Redis's clock is the only one used. */
  async beat(): Promise<Member[]> {
    const { bullmq, redis } = this.connection;
    const now = Number((await redis.time())[0]);
    const [own, others] = [this.role, this.role === 'workers' ? 'coordinators' : 'workers'].map(
      (role) => `coopwave:${role}`,
    );
    const [entries] = await Promise.all([
      redis.zrangebyscore(others, now - GONE_SECONDS, '+inf'),
      // BullMQ would keep the last 10,000 events, tallies and all, for ever.
      redis.xtrim(new bullmq.QueueKeys().toKey(QUEUE_NAME, 'events'), 'MINID', 1000 * (now - GONE_SECONDS)),
      redis.zadd(own, now, this.entry),
      redis.zremrangebyscore(own, '-inf', now - 2 * GONE_SECONDS),
    ]);
    return entries
      .map((entry) => entry.split(' '))
      .map(([build, threads]) => ({ build, threads: Number(threads) || 0 }));
  }

  /** Beats until `leave`, and tells when Redis goes and comes back. */
  async keepBeating(
    name: string,
    notice: (text: string) => void,
    onMembers: (members: Member[]) => Promise<void> | void,
  ): Promise<void> {
    const { signal } = this.left;
    while (!signal.aborted) {
      const beat = this.beat()
        .then((members) => signal.aborted || onMembers(members))
        .catch(this.connection.complain);
      if (!(await answers(beat)) && !signal.aborted) {
        notice(`${name} does not answer; waiting for it, and nothing is lost`);
        await beat;
        if (!signal.aborted) notice(`${name} is back`);
      }
      await setTimeout(BEAT_MS, undefined, { signal }).catch(() => {});
    }
  }

  async leave(): Promise<void> {
    this.left.abort();
    await this.connection.redis.zrem(`coopwave:${this.role}`, this.entry);
  }
}

/** The builds among `members` that are not ours, in words. */
export function otherBuilds(members: readonly Member[]): string {
  return [...new Set(members.map(({ build }) => build))].filter((build) => build !== BUILD).join(' and ');
}
