/** The JUnit XML report that CI services show. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import type { Check } from '../../world/core/verdict-report.ts';

const MS_PER_SECOND = 1000;

export interface Suite {
  readonly name: string;
  readonly wallMs: number;
  /** `details` go with a failure. */
  readonly cases: readonly (Check & { readonly details: readonly string[] })[];
  readonly notes?: readonly string[];
  readonly warnings: readonly string[];
}

/** XML 1.0 has no way to write a control character, half a surrogate pair, U+FFFE or U+FFFF. */
function escape(text: string): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function paragraph(lines: readonly string[]): string {
  return lines.map(escape).join('\n');
}

function testCase(check: Suite['cases'][number], suite: string): string {
  const open = `    <testcase classname="${escape(suite)}" name="${escape(check.name)}"`;
  if (check.status === 'passed') return `${open}/>`;
  const message = `message="${escape(check.why)}"`;
  const verdict =
    check.status === 'skipped'
      ? `<skipped ${message}/>`
      : `<failure ${message}>${paragraph(check.details)}</failure>`;
  return `${open}>\n      ${verdict}\n    </testcase>`;
}

export function junitXml({ name, wallMs, cases, notes = [], warnings }: Suite): string {
  const count = (status: Check['status']): number => cases.filter((check) => check.status === status).length;
  const seconds = (wallMs / MS_PER_SECOND).toFixed(3);
  const totals = `tests="${cases.length}" failures="${count('failed')}" errors="0" skipped="${count('skipped')}" time="${seconds}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="${escape(name)}" ${totals}>`,
    ...cases.map((check) => testCase(check, name)),
    ...(notes.length > 0 ? [`    <system-out>${paragraph(notes)}</system-out>`] : []),
    ...(warnings.length > 0 ? [`    <system-err>${paragraph(warnings)}</system-err>`] : []),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}
