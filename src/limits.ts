/** What one protocol may have at most. */
export const LIMITS = {
  nodes: 32,
  flows: 16,
  /** In a round on the air. */
  slots: 128,
  /** In one slot. */
  senders: 8,
  noteBytes: 8,
  /** The payload of one burst. */
  burstSymbols: 65_535,
  /** The same for a burst that lists its frames, whose header needs more room. */
  frameBurstSymbols: 60_855,
} as const;
