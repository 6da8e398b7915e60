import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { expect, test } from 'vitest';

const root = resolve(import.meta.dirname, '../..');
const manual = readdirSync(join(root, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (page) => readFileSync(join(root, page), 'utf8').replace(/^ *```.*?^ *```$/gms, '');

/** As GitHub makes them: a repeated heading gets `-1`, `-2` and so on. */
function anchorsOf(page) {
  const slugs = [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

function linksOf(page) {
  const prose = proseOf(page).replace(/`[^`]*`/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, target]) => target)
    .filter((target) => !/^[a-z]+:/.test(target))
    .map((target) => {
      const [path, anchor] = decodeURI(target).split('#');
      const file = path ? posix.join(posix.dirname(page), path) : page;
      return { page, target, file, anchor };
    });
}

const links = ['README.md', ...manual].flatMap(linksOf);
const working = links.filter(({ file }) => existsSync(join(root, file)));
const named = (some) => some.map(({ page, target }) => `${page}: ${target}`);

test('every relative link leads to a file', () => {
  expect(named(links.filter((link) => !working.includes(link)))).toEqual([]);
});

test('every anchor is a heading of its page', () => {
  const anchored = working.filter(({ anchor }) => anchor !== undefined);
  expect(anchored).not.toEqual([]);
  const lost = anchored.filter(({ file, anchor }) => !anchorsOf(file).includes(anchor));
  expect(named(lost)).toEqual([]);
});

test('the README links every page', () => {
  const linked = linksOf('README.md').map(({ file }) => file);
  expect(manual.filter((page) => !linked.includes(page))).toEqual([]);
});

test('what the manual links to is in the installed package', () => {
  const { files } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const packed = ['README.md', 'LICENSE', ...files];
  const isPacked = (file) => packed.some((entry) => `${file}/`.startsWith(`${entry}/`));
  const absent = links.filter(({ file }) => !isPacked(file));
  expect(named(absent)).toEqual([]);
});
