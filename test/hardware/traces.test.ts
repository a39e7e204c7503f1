import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTrace } from '../../hardware/traces/read.js';
import { readRows } from '../../hardware/traces/rows.js';
import { traceOf } from '../../hardware/traces/trace.js';
import { InputError } from '../../index.js';
import { traceGainDb } from '../../src/channel/trace.js';
import { scratchFolder } from '../support/folder.js';
import { needsShared, SHARED } from '../support/shared.js';

async function read(content, choice = {}, nodes = ['bs', 'user1', 'user2']) {
  const [trace, warnings] = [scratchFolder()('trace'), []];
  writeFileSync(trace, content);
  const found = traceOf(await readRows(trace), { trace, ...choice }, nodes, (text) => warnings.push(text));
  return {
    ...found,
    warnings,
    at: (link: string, ...times: number[]) => times.map((time) => traceGainDb(found, ...link.split(' '), time)),
  };
}

const CSV =
  'time,from,to,gain_db\n10,bs,user1,-3.5\n12,bs,user1,blocked\n11,bs,user2,4\n13,bs,user1,\n14,bs,user1,2\n14,user2,bs,1\n';

test.each([
  ['plain', CSV],
  ['compressed', gzipSync(CSV)],
  [
    'from a spreadsheet',
    `\ufeffsep=;\r\n${CSV.replaceAll(',', ';').replace('.', ',').replaceAll('\n', '\r\n;;;\r\n')}`,
  ],
  [
    'in UTF-16, with tabs and a comment',
    Buffer.from(`\ufeff# Room 2, by the window\n${CSV.replaceAll(',', '\t')}`, 'utf16le'),
  ],
])('in a %s CSV a row holds until the next, and a link without rows has those of the way back', async (_, content) => {
  const { at, warnings } = await read(content);
  expect(at('bs user1', 0, 1.9, 2, 3.5, 4, 100)).toEqual([-3.5, -3.5, -Infinity, -Infinity, 2, 2]);
  expect([at('user1 bs', 0), at('bs user2', 0), at('user2 bs', 0), at('user1 user2', 0)].flat()).toEqual([
    -3.5,
    4,
    1,
    -Infinity,
  ]);
  expect(warnings).toEqual([expect.stringMatching(/no rows for user1-user2/)]);
});

const K7 = `{"location": "here", "channels": [11, 12]}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
2020-01-01T00:00:00.0,4,7,11,-70,1.0,100
2020-01-01T00:00:08.0,4,9,11,-90,0.1,100
2020-01-01T00:10:00.0,4,7,12,-60,1.0,100
2020-01-01 00:20:00,4,7,11,-72,1.0,100
`;

test('in K7, a node that has no row for a transmission did not hear it', async () => {
  const traceNodes = 'bs=4,user1=7,user2=9';
  const { at } = await read(K7, { traceNodes, traceChannel: 11 });
  expect([at('bs user1', 9, 1200), at('bs user2', 9, 1200)]).toEqual([
    [10, 8],
    [-10, -Infinity],
  ]);
  const both = await read(K7, { traceNodes, traceReference: -60 });
  expect([both.at('bs user1', 0, both.seconds / 2), both.at('bs user2', both.seconds / 2)]).toEqual([
    [-10, 0],
    [-Infinity],
  ]);
});

test.each([
  ['time,from,to\n1,bs,user1', {}, /line 1: there must be one column gain_db/],
  ['time,from,to,gain_db\n', {}, /has no rows/],
  ['time,from,to,gain_db\n1,bs,user1,-3,5', {}, /line 2: .*decimal commas/],
  ['time,from,to,gain_db\n\n1/2/2020,bs,user1,3', {}, /line 3: "1\/2\/2020" is not a time/],
  ['time,from,to,gain_db\n1,bs,user1,3 Hz', {}, /"3 Hz" is not a gain/],
  [gzipSync(CSV).subarray(0, 30), {}, /damaged/],
  [K7, {}, /has no node bs; say in trace-nodes/],
  [K7, { traceNodes: 'bs=4,user1=7,user2=7' }, /two nodes in one place/],
  [K7, { traceNodes: 'bs=4,user3=7' }, /names user3, but the nodes are/],
  [K7, { traceNodes: 'bs=4,user1=7,user2=9', traceChannel: 13 }, /no channel 13; choose trace-channel from 11 to 12/],
])('a bad trace is refused with its cause (%#)', async (content, choice, message) => {
  await expect(read(content, choice)).rejects.toThrow(message);
});

test('a damaged trace gives gains or an input error, and nothing else', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(CSV, K7),
      fc.nat(200),
      fc.nat(9),
      fc.string({ maxLength: 5 }),
      async (text, at, cut, put) => {
        const result = await read(
          text.slice(0, at) + put + text.slice(at + cut),
          text === K7 ? { traceNodes: 'bs=4,user1=7,user2=9' } : {},
        ).catch((error) => error);
        if (result instanceof Error) expect(result).toBeInstanceOf(InputError);
        else expect(result.at('bs user1', 0, result.seconds).some(Number.isNaN)).toBe(false);
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

test('the Grenoble trace has its 477 links, from -91 to -26 dBm', async (context) => {
  needsShared(context);
  const { from, to, db } = await readRows(`${SHARED}/channels/grenoble.k7.gz`);
  const levels = db.toSorted();
  expect([
    new Set([...from].map((sender, row) => `${sender} ${to[row]}`)).size,
    levels[0],
    Math.round(levels.at(-1)),
  ]).toEqual([477, -91, -26]);
});

test('a trace of too many lines is refused before any row is kept', async () => {
  await expect(read('x\n'.repeat(2_000_001))).rejects.toThrow(/more than 2000000 lines/);
});

test("a trace's rows are in memory that all workers share, at 16 bytes a row", async () => {
  const path = scratchFolder()('long.csv');
  const rows = Array.from({ length: 50_000 }, (_, k) => `${k},a,b,${-(k % 30)}`);
  writeFileSync(path, ['time,from,to,gain_db', ...rows].join('\n'));
  const { trace } = await readTrace(path, {}, ['a', 'b'], {});
  const buffers = new Set<ArrayBufferLike>();
  const visit = (value: unknown): void => {
    if (ArrayBuffer.isView(value)) buffers.add(value.buffer);
    else if (value instanceof Map) visit([...value.values()]);
    else if (typeof value === 'object' && value) Object.values(value).forEach(visit);
  };
  visit(trace);
  expect([...buffers].map((buffer) => buffer instanceof SharedArrayBuffer)).not.toContain(false);
  expect([...buffers].reduce((sum, { byteLength }) => sum + byteLength, 0)).toBe(16 * rows.length);
});
