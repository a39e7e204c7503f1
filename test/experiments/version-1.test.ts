// What users stored with version 1 of each format must open whole for good. Never make these files again.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readExperiment } from '../../experiments/experiment-file.js';
import { readResult } from '../../experiments/result-file.js';
import { replay } from '../../flowgraphs/replay.js';
import { openCapture } from '../../index.js';
import { scratchFolder } from '../support/folder.js';

const FOLDER = 'test/fixtures/version-1';

test.each([
  [1, ['direct', 'relayed']],
  [2, ['direct', 'relayed']],
  [1, ['amplified']],
  [2, ['amplified']],
])("user %i's file comes out of the captures %j", async (user, names) => {
  const out = scratchFolder()('out');
  await replay(await Promise.all(names.map((name) => openCapture(`${FOLDER}/${name}.sigmf-meta`))), { user, out });
  expect(readFileSync(out, 'utf8')).toBe(readFileSync(`${FOLDER}/user${user}.txt`, 'utf8'));
});

test('the result opens whole, and the experiment still means the points that are in it', async () => {
  const result = await readResult(`${FOLDER}/result.json`);
  expect(result).toEqual(JSON.parse(readFileSync(`${FOLDER}/result.json`, 'utf8')));
  const { title, points } = await readExperiment(`${FOLDER}/experiment.yaml`, {});
  expect(result).toMatchObject({ title, points });
});
