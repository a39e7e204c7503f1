import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScratchFile } from '../../../hardware/files/scratch-file.js';
import { sameBytes } from '../../support/signals.js';

test('a scratch file reads as memory would, after any writes in any order', () => {
  const step = fc.record({
    jumpTo: fc.option(fc.nat(50_000), { freq: 2 }),
    length: fc.oneof(fc.nat(6000), fc.nat(40_000)),
    thenRead: fc.nat(4),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 10 }), (steps) => {
      const [file, memory] = [new ScratchFile(), new Uint8Array(450_000)];
      const agrees = () => expect(sameBytes(file.read(0, memory.length), memory)).toBe(true);
      let offset = 0;
      for (const [k, { jumpTo, length, thenRead }] of steps.entries()) {
        const bytes = new Uint8Array(length).fill(k + 1);
        offset = jumpTo ?? offset;
        file.write(bytes, offset);
        memory.set(bytes, offset);
        offset += length;
        if (thenRead === 0) agrees();
      }
      agrees();
      file.close();
    }),
  );
});
