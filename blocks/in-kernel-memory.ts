import type { OperatorFunction } from 'rxjs';
import { scratch } from '../src/kernels/runtime.js';
import { block } from './block.js';
import { Fed } from './through.js';

/**
 * Runs blocks so that what passes between them stays in the kernels' memory, which saves copies and garbage. They must
 * copy all that they keep, and all that the last one emits.
 */
export function inKernelMemory<In, Out>(flowgraph: OperatorFunction<In, Out>): OperatorFunction<In, Out> {
  return block(() => {
    const fed = new Fed(flowgraph);
    return { push: (chunk) => scratch(() => fed.push(chunk)), flush: () => fed.flush() };
  });
}
