// The one WebAssembly instance and its memory. A wrapper calls `begin`, places its buffers, runs a kernel and
// copies the result out, all synchronously, so nothing in this memory outlives a call and nothing needs freeing.
import { base64 } from '#kernels';

/** Every argument is a number or an address; the kernels' source in assembly/ says which. */
type Kernel = (...values: number[]) => number;
type KernelName =
  | 'addNoise'
  | 'affine'
  | 'bitLikelihoods'
  | 'blockProducts'
  | 'correlate'
  | 'demap'
  | 'extremes'
  | 'firstFreeByte'
  | 'mix'
  | 'moments'
  | 'multiply'
  | 'polyphase'
  | 'scaleEach'
  | 'symbolClock'
  | 'turboIterate'
  | 'turboLoad';

const ALIGNMENT = 64;
const PAGE_BYTES = 65536;

const binary = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
const instance = new WebAssembly.Instance(new WebAssembly.Module(binary));
const memory = instance.exports.memory as WebAssembly.Memory;

export const kernels = instance.exports as Record<KernelName, Kernel>;

const aligned = (address: number): number => Math.ceil(address / ALIGNMENT) * ALIGNMENT;
const bottom = aligned(kernels.firstFreeByte());
let top = bottom;
let bytes = new Uint8Array(memory.buffer);

/** Forgets every buffer placed so far. */
export function begin(): void {
  top = bottom;
}

/** The address of `size` uninitialised bytes, followed by room for a kernel to overrun. */
export function reserve(size: number): number {
  const address = top;
  top = aligned(address + size + ALIGNMENT);
  if (top > bytes.length) {
    memory.grow(Math.ceil((top - bytes.length) / PAGE_BYTES));
    bytes = new Uint8Array(memory.buffer);
  }
  return address;
}

/** The address of a copy of `array`, followed by zeros. */
export function put(array: ArrayBufferView): number {
  const address = reserve(array.byteLength);
  bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address);
  bytes.fill(0, address + array.byteLength, top);
  return address;
}

/** A view that is good until the next `reserve` or `put`. */
export function viewBytes(address: number, size: number): Uint8Array {
  return bytes.subarray(address, address + size);
}

export function viewFloats(address: number, count: number): Float32Array {
  return new Float32Array(bytes.buffer, address, count);
}

/** A copy of `count` floats. */
export function takeFloats(address: number, count: number): Float32Array {
  return new Float32Array(viewFloats(address, count));
}

export function takeDoubles(address: number, count: number): Float64Array {
  return new Float64Array(new Float64Array(bytes.buffer, address, count));
}
