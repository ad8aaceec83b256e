// In JavaScript, as the test of the installed package runs on plain Node.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);
const textOf = (page) => readFileSync(page, 'utf8');
const proseOf = (page) => textOf(page).replace(/^```.*?^```/gms, '');

/** The README of the package in this folder, and then its other pages. */
export function pagesIn(root) {
  const names = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
  return [join(root, 'README.md'), ...names.map((name) => join(root, 'docs', name))];
}

export function blocksOf(page, language) {
  return captures(textOf(page), new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'));
}

/** Each link that is not to the web, with the path and the anchor that it leads to. */
export function linksOf(page) {
  return captures(proseOf(page), /\]\((?!https?:)([^)]+)\)/g).map((link) => {
    const [path, anchor] = link.split('#');
    return { link, anchor, target: path ? join(dirname(page), path) : page };
  });
}

function anchorsOf(page) {
  return captures(proseOf(page), /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

export function brokenLinksOf(page) {
  return linksOf(page)
    .filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)))
    .map(({ link }) => `${page}: ${link}`);
}
