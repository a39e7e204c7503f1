import type { MetricEntries } from '../../src/scheme/metrics.js';

/** What a node's meter tells the supervisor. Frames are given by their numbers. */
export type MeterReading =
  | { readonly kind: 'radio'; readonly radio: string; readonly gains: Readonly<Record<string, number>> }
  /** `symbols` is its share of the slot's payload. */
  | { readonly kind: 'slot'; readonly symbols: number; readonly senders: readonly string[] }
  /** `power` is what the sender used. Bursts that overlap have no CFO of their own. */
  | {
      readonly kind: 'heard';
      readonly from: string;
      readonly snrDb: number;
      readonly power: number;
      readonly cfoHz?: number;
    }
  | { readonly kind: 'skew'; readonly symbols: number }
  /** With a traffic model, `arrivalRounds` say when each frame came to the source. */
  | {
      readonly kind: 'sent';
      readonly user: number;
      readonly round: number;
      readonly block: number;
      readonly frames: readonly number[];
      readonly arrivalRounds?: readonly number[];
    }
  | {
      readonly kind: 'metrics';
      readonly round: number;
      readonly entries: MetricEntries;
      readonly outages?: readonly boolean[];
    }
  | {
      readonly kind: 'decoded';
      readonly user: number;
      readonly round: number;
      readonly block: number;
      readonly right: readonly number[];
      readonly wrong: readonly { readonly index?: number; readonly place?: number; readonly base64: string }[];
    }
  | { readonly kind: 'finished' };

export type Metered<Kind extends MeterReading['kind'] = MeterReading['kind']> = Extract<
  MeterReading,
  { kind: Kind }
> & {
  readonly node: string;
  readonly time: number;
};
