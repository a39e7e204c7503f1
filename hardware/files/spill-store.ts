import type { SoftStore } from '../../src/modem/combining.js';
import { ScratchFile } from './scratch-file.js';

/** At 37 to 55 kB a frame: up to 28 MB of memory and 15 GB of disk, which is 15 minutes of air at the default rate. */
const FRAMES_IN_MEMORY = 512;
const FRAMES_ON_DISK = 1 << 18;
/** The longest that goes to disk: three terms for each bit of a frame's rate-1/3 codeword. A longer one is forgotten. */
const SLOT_BYTES = 3 * 4620 * Float32Array.BYTES_PER_ELEMENT;

/**
 * Keeps the newest frames in memory and older ones in a temporary file, so that a copy an hour into a capture still
 * meets the first. Past the disk's limit the oldest are forgotten.
 */
export class SpillStore implements SoftStore {
  private readonly recent = new Map<string, Float32Array>();
  private readonly slots = new Map<string, { slot: number; bytes: number }>();
  private readonly freeSlots: number[] = [];
  private readonly file = new ScratchFile();

  constructor(
    private readonly inMemory: number = FRAMES_IN_MEMORY,
    private readonly onDisk: number = FRAMES_ON_DISK,
  ) {}

  get(key: string): Float32Array | undefined {
    const spilled = this.slots.get(key);
    return spilled
      ? new Float32Array(this.file.read(spilled.slot * SLOT_BYTES, spilled.bytes).buffer)
      : this.recent.get(key);
  }

  set(key: string, metrics: Float32Array): void {
    this.delete(key);
    this.recent.set(key, metrics);
    if (this.recent.size > this.inMemory) this.spillOldest();
  }

  delete(key: string): void {
    this.recent.delete(key);
    const slot = this.slots.get(key)?.slot;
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
    this.recent.delete(key);
    if (metrics.byteLength > SLOT_BYTES) return;
    const slot = this.freeSlots.pop() ?? this.slots.size;
    this.file.write(new Uint8Array(metrics.buffer, metrics.byteOffset, metrics.byteLength), slot * SLOT_BYTES);
    this.slots.set(key, { slot, bytes: metrics.byteLength });
  }
}
