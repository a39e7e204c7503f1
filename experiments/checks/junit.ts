import type { Checked } from './run.js';
import { describe, detailLines } from './verdict.js';

/** XML 1.0 cannot hold most control characters, even escaped. */
function escaped(text: string): string {
  return text
    .replace(/[^\P{Cc}\n\t]|[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"\n\t]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function testCase({ name, passed, findings, seconds, capture }: Checked, suite: string): string {
  const failures = findings
    .filter((finding) => !finding.passed)
    .map(describe)
    .join('; ');
  const details = detailLines({ findings, capture }).join('\n');
  const body = passed
    ? `<system-out>${escaped(details)}</system-out>`
    : `<failure message="${escaped(failures)}">${escaped(details)}</failure>`;
  return `    <testcase classname="${escaped(suite)}" name="${escaped(name)}" time="${seconds.toFixed(3)}">${body}</testcase>`;
}

export function junitXml(suite: string, checked: readonly Checked[]): string {
  const seconds = checked.reduce((sum, each) => sum + each.seconds, 0);
  const totals = `tests="${checked.length}" failures="${checked.filter(({ passed }) => !passed).length}" errors="0" time="${seconds.toFixed(3)}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="${escaped(suite)}" ${totals}>`,
    ...checked.map((each) => testCase(each, suite)),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}
