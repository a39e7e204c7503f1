import type { MetricStore } from '../../blocks/combiner.js';
import type { SoftMetrics } from '../../src/modem/soft-metrics.js';
import { ScratchFile } from './scratch-file.js';

/** At 37 kB a frame: 19 MB of memory and 9.7 GB of disk, which is 15 minutes of air at the default symbol rate. */
const FRAMES_IN_MEMORY = 512;
const FRAMES_ON_DISK = 1 << 18;

/**
 * Keeps the newest frames in memory and older ones in a temporary file, so that a copy an hour into a capture still
 * meets the first. Past the disk's limit the oldest are forgotten. Every entry has the same length.
 */
export class SpillStore implements MetricStore {
  private readonly recent = new Map<string, SoftMetrics>();
  private readonly slots = new Map<string, number>();
  private readonly freeSlots: number[] = [];
  private readonly file = new ScratchFile();
  private slotBytes = 0;

  constructor(
    private readonly inMemory: number = FRAMES_IN_MEMORY,
    private readonly onDisk: number = FRAMES_ON_DISK,
  ) {}

  get(key: string): SoftMetrics | undefined {
    const slot = this.slots.get(key);
    if (slot === undefined) return this.recent.get(key);
    return new Float32Array(this.file.read(slot * this.slotBytes, this.slotBytes).buffer);
  }

  set(key: string, metrics: SoftMetrics): void {
    this.delete(key);
    this.recent.set(key, metrics);
    if (this.recent.size > this.inMemory) this.spillOldest();
  }

  delete(key: string): void {
    this.recent.delete(key);
    const slot = this.slots.get(key);
    if (slot === undefined) return;
    this.slots.delete(key);
    this.freeSlots.push(slot);
  }

  close(): void {
    this.file.close();
  }

  private spillOldest(): void {
    if (this.slots.size >= this.onDisk) {
      const [oldest] = this.slots.keys();
      this.delete(oldest);
    }
    const [[key, metrics]] = this.recent;
    const slot = this.freeSlots.pop() ?? this.slots.size;
    this.slotBytes = metrics.byteLength;
    this.file.write(new Uint8Array(metrics.buffer, metrics.byteOffset, metrics.byteLength), slot * this.slotBytes);
    this.recent.delete(key);
    this.slots.set(key, slot);
  }
}
