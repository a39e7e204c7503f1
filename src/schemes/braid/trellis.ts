/** The survivors of one instance. A state is a path's last `memory` bits, the newest lowest. */
export class Trellis {
  readonly states: number;
  costs: Float64Array;
  private next: Float64Array;
  /** For each slot and state, the best way there: its last state, doubled, plus its bit. */
  readonly ways: Uint16Array;

  constructor(
    memory: number,
    private readonly slots: number,
  ) {
    this.states = 1 << memory;
    [this.costs, this.next] = [new Float64Array(this.states), new Float64Array(this.states)];
    this.ways = new Uint16Array(slots * this.states);
  }

  start(): void {
    this.costs.fill(Number.POSITIVE_INFINITY)[0] = 0;
  }

  /** `branches` holds the cost of each way: of each state, doubled, plus the next bit. Two ways lead to each state. */
  step(slot: number, branches: Float64Array): void {
    const { states, costs, next, ways } = this;
    for (let state = 0; state < states; state++) {
      const first = costs[state >> 1] + branches[state];
      const second = costs[(state + states) >> 1] + branches[state + states];
      next[state] = Math.min(first, second);
      ways[slot * states + state] = second < first ? state + states : state;
    }
    [this.costs, this.next] = [next, costs];
  }

  /** The braid is not terminated, so the best of all states wins. */
  traceBack(bySlot: readonly Uint8Array[], instance: number): void {
    let state = 0;
    for (let other = 1; other < this.states; other++) if (this.costs[other] < this.costs[state]) state = other;
    for (let slot = this.slots - 1; slot >= 0; slot--) {
      const way = this.ways[slot * this.states + state];
      bySlot[slot][instance] = way & 1;
      state = way >> 1;
    }
  }
}
