import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/needs.js';
import { matches, PAGES, read } from './markdown.js';

test('every link leads to a file and a heading that exist', () => {
  const anchors = (page) =>
    matches(read(page), /^#+ (.*)/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    matches(read(page), /\]\((?!http)([^)]+)\)/g)
      .filter((link) => {
        const [file, anchor] = link.split('#'),
          target = file ? join(dirname(page), file) : page;
        return !existsSync(join(ROOT, target)) || (anchor && !anchors(target).includes(anchor));
      })
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the README leads to every page of the manual', () => {
  const linked = matches(read('README.md'), /\]\((docs\/[\w-]+\.md)/g);
  expect(new Set(linked)).toEqual(new Set(PAGES.filter((page) => page.startsWith('docs/'))));
});

test('the whole manual has 30,000 words or fewer', () => {
  expect(PAGES.flatMap((page) => read(page).match(/\S+/g)).length).toBeLessThanOrEqual(30_000);
});

test('every source file that the architecture names exists', () => {
  const named = matches(read('docs/architecture.md'), /`(src\/[^`]+)`/g);
  expect(named).toContain('src/modem/receiver.ts');
  expect(named.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test('no list of packages has libasound2, which Ubuntu 24.04 cannot install by that name', () => {
  const lists = [...PAGES, '.ci/install', 'src/devices/child/portaudio.ts'];
  expect(lists.filter((file) => /libasound2(?![\w-])/.test(read(file)))).toEqual([]);
});
