import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from './folder.js';
import { fileOf } from './signals.js';

export const MAIN = resolve('dist/bin/main.js');

/** A folder holding a.bin and b.bin, and a shell in it in which `coopwave` is the built command. */
export function workbench(a = fileOf(30, 1), b = fileOf(17, 2).subarray(5)) {
  const path = scratchFolder();
  writeFileSync(path('a.bin'), a);
  writeFileSync(path('b.bin'), b);
  const shell = (script: string) => {
    const prelude = `set -eo pipefail; coopwave() { "${process.execPath}" "${MAIN}" "$@"; }`;
    const { status, stdout, stderr } = spawnSync('bash', ['-c', `${prelude}\n${script}`], {
      cwd: path(),
      encoding: 'utf8',
      timeout: 150_000,
      maxBuffer: 1 << 26,
    });
    return { status, stdout, stderr };
  };
  const succeed = (script: string) => {
    const result = shell(script);
    expect(result.status, result.stderr + result.stdout).toBe(0);
    return result.stdout;
  };
  /** Exit status 2, and one message that is no stack trace. */
  const refuse = (script: string, message: RegExp) => {
    const { status, stderr } = shell(script);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at |internal error/m);
    expect(status).toBe(2);
  };
  return { path, a, b, shell, succeed, refuse };
}

export const TX = 'coopwave tx --user1 a.bin --user2 b.bin';
