import type { Reception } from '../../src/schemes/scheme.js';
import { AirFormat } from '../../src/schemes/uplink/air-format.js';
import { type DecidedBlock, Destination } from '../../src/schemes/uplink/destination.js';
import type { Run } from '../../src/transport/run.js';

/** Finds one source's frames among uplink bursts, of whichever scheme and settings their headers state. */
export class UplinkReceiver {
  private destination: Destination | undefined;

  constructor(private readonly user: number) {}

  async push(burst: Reception): Promise<Run<Uint8Array>[]> {
    const blocks: DecidedBlock[] = [];
    const other = this.destination?.format.read(burst) ? undefined : await AirFormat.statedIn(burst.header);
    if (other) {
      blocks.push(...(this.destination?.flush() ?? []));
      this.destination = new Destination(other);
    }
    const heard = this.destination?.format.read(burst);
    return this.runsIn([...blocks, ...((heard && this.destination?.push(heard)) ?? [])]);
  }

  flush(): Run<Uint8Array>[] {
    return this.runsIn(this.destination?.flush() ?? []);
  }

  private runsIn(blocks: readonly DecidedBlock[]): Run<Uint8Array>[] {
    return blocks.flatMap(({ runs }) => runs[this.user - 1] ?? []);
  }
}
