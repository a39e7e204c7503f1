import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workbench } from '../support/cli.js';

test('in the demo each user loses frames alone, and gets its whole file with the relay', () => {
  const { succeed, path } = workbench();
  const printed = succeed('coopwave demo --out demo');
  const rows = [...printed.matchAll(/^user \d +(\S+) +(\d+) of (\d+) frames +\3 of \3 frames, verified$/gm)];
  expect(rows).toHaveLength(2);
  rows.forEach(([, file, alone, all], k) => {
    expect(Number(alone)).toBeLessThan(Number(all));
    expect(readFileSync(path(`demo/user${k + 1}-with-relay.bin`), 'utf8')).toBe(readFileSync(`docs/${file}`, 'utf8'));
  });
  expect(readFileSync(path('demo/constellations.png')).subarray(1, 4).toString()).toBe('PNG');
  succeed(`${printed.match(/coopwave rx .*/)[0]}; cmp again.bin demo/user1-with-relay.bin`);
});

test("example lists and prints the package's files", () => {
  const { succeed, refuse } = workbench();
  expect(succeed('coopwave example')).toMatch(/^ {2}virtual$.*^ {2}lu-figure-4$/ms);
  expect(succeed('coopwave example Virtual.yaml')).toBe(readFileSync('flowgraphs/testbeds/virtual.yaml', 'utf8'));
  refuse('coopwave example ../../package', /there is no example/);
});
