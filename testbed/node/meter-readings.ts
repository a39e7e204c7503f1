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
  | { readonly kind: 'sent'; readonly user: number; readonly block: number; readonly frames: readonly number[] }
  | {
      readonly kind: 'decoded';
      readonly user: number;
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
