// Our schemes have nothing that a user's lacks. test/cli/ip.test.ts sends ping through the copy of two-way.
import { expect, test } from 'vitest';
import { copySchemes } from '../support/copies.js';
import { usersFolder } from '../support/modules.js';
import { fileOf } from '../support/signals.js';
import { NODES, testbedFile } from '../support/testbed.js';

function withCopies(...files) {
  const folder = usersFolder(...files);
  copySchemes(folder.path());
  return folder;
}

test.each([
  ['two-way', '--method xor --mcs auto --hop-gains-db 0,9'],
  ['two-way', '--method pnc'],
  ['df', '--mcs auto'],
  ['df', '--plan coded'],
  ['df', '--plan ./planner.mjs'],
  ['df', '--code thesis'],
])("a user's copy of %s gives the same seeded result with %s", (scheme, flags) => {
  const { simulate } = withCopies();
  const [ours, copy] = [scheme, `./my-${scheme}.mjs`].map((name) =>
    simulate(`${name} ${flags} --snr 4,12 --blocks 60 --workers 1`).map(({ users, warnings, directGainsDb }) => ({
      users,
      warnings,
      directGainsDb,
    })),
  );
  expect(ours[0].users[0].ber).toBeGreaterThan(0);
  expect(copy).toEqual(ours);
});

test("a user's copy of the downlink reaches the goodput of mcs: auto, and its recording replays", () => {
  const { write, succeed } = withCopies(fileOf(1000, 1), fileOf(1000, 2));
  const nodes = { ...NODES, user1: { ...NODES.user1, record: true } };
  const [ours, copy] = ['df', './my-df.mjs'].map((scheme) => {
    write('t.json', testbedFile({ scheme, mcs: 'auto', round: undefined, nodes }));
    const { users } = JSON.parse(
      succeed(
        'rm -rf run; coopwave testbed t.json --user1 a.bin --user2 b.bin --out run --json; cmp b.bin run/user2.bin',
      ),
    );
    return Math.min(...users.map(({ goodputBps }) => goodputBps));
  });
  expect(ours).toBeGreaterThan(850e3);
  expect(copy / ours).toBeGreaterThan(0.97);
  succeed('coopwave rx run/user1.sigmf-meta --scheme ./my-df.mjs --mcs auto --user 1 --out again; cmp again a.bin');
});
