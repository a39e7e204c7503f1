import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workbench } from '../support/cli.js';

test('merged shards are the result of one run, to the bit; what is missing or foreign is named', () => {
  const { path, succeed, shell, refuse } = workbench();
  writeFileSync(
    path('e.yaml'),
    'title: t\nscheme: af\ncode: none\nplan: uniform\nsnr: [8, 16]\nseries: [{ blocks: 750 }, { errors: 150 }]',
  );
  const simulate = 'coopwave simulate e.yaml --workers 1';
  const whole = succeed(
    `for i in 1 2 3; do ${simulate} --shard $i/3 --out $i.json > /dev/null; done; ${simulate} --json`,
  );
  expect(shell('coopwave merge 3.json 1.json 2.json ./1.json --json')).toMatchObject({
    status: 0,
    stdout: whole,
    stderr: expect.stringMatching(/left out blocks of .\/1.json/),
  });

  expect(shell('coopwave merge 1.json 3.json --out part.json')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/finish shard 2,/),
  });
  succeed(`${simulate} --out part.json`);
  expect(readFileSync(path('part.json'), 'utf8')).toBe(whole);

  refuse(
    `${simulate} --shard 2/3 --seed 2 --out other.json; coopwave merge 1.json other.json`,
    /differ \(seed 1 and 2\)/,
  );
  refuse(
    `sed 's/+[0-9a-f]\\{8\\}"/+0"/' 2.json > built.json; coopwave merge part.json 1.json built.json`,
    /1.json and built.json differ \(coopwave/,
  );
  refuse(
    `sed 's/"blocks": 300/"blocks": 350/' 2.json > edited.json; coopwave merge 1.json edited.json`,
    /edited.json is damaged/,
  );
  refuse('coopwave merge 1.json 2.json --out 1.json', /both an input and the output/);
  refuse(`${simulate} --shard 0/3`, /I from 1 to N/);
  refuse(`${simulate} --shard 1/3 --out 1.csv`, /merged from JSON/);
});
