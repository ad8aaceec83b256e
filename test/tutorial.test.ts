import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { pytest, scratchProject, shell } from './support/project.ts';
import { findTool } from './support/tools.ts';

const page = readFileSync('docs/tutorial.md', 'utf8');

/** Each `$` line of a console block with the output below it, and each other block of commands as one step. */
function stepsOf(heading: string) {
  const section = page.split(/^## /m).find((text) => text.startsWith(`${heading}\n`));
  return [...section.matchAll(/^```(sh|console)\n(.*?)^```/gms)].flatMap(([, language, text]) =>
    language === 'sh'
      ? { command: text, shown: '' }
      : [...text.matchAll(/^\$ (.*)\n((?:[^$].*\n)*)/gm)].map(([, command, shown]) => ({ command, shown })),
  );
}

/** An ellipsis stands for anything, and columns may be of any width. */
function patternOf(shown: string) {
  const escaped = shown.trim().replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^\\s*${escaped.replace(/\s*…\s*/g, '[^]*').replace(/ +/g, ' +')}\\s*$`);
}

function workflowStep(folder: string) {
  const [, workflow] = /^```yaml\n(.*?)^```/ms.exec(page);
  return parse(workflow).jobs.test.steps.find((step) => step['working-directory'] === folder).run;
}

test.skipIf(!pytest || !findTool('cc')).each([
  ['A Python host', 'python-host'],
  ['A C host', 'c-host'],
])('"%s" goes as the tutorial says, and then its CI step passes', async (heading, folder) => {
  const project = scratchProject();
  let cwd = project;
  for (const { command, shown } of stepsOf(heading)) {
    const { code, output } = await shell(cwd, command);
    expect(output, command).toMatch(patternOf(shown));
    expect(code, command).toBe(shown.includes('the run failed') ? 1 : 0);
    cwd = join(cwd, /^cd (.*)/.exec(command)?.[1] ?? '.');
  }
  expect(cwd).toBe(project);
  expect(await shell(join(project, folder), workflowStep(folder))).toMatchObject({ code: 0 });
});
