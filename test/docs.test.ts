import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { endec } from './support/cli.js';
import { ROOT } from './support/needs.js';

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const PAGES = [
  'README.md',
  ...['docs', 'native-notes'].flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `${folder}/${name}`),
  ),
];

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

test('the reference lists every command and flag, and no other', async () => {
  const program = new Command();
  for (const name of matches(endec(['--help']).stdout, /^ {2}(?!help)([a-z][a-z-]+) /gm))
    (await import(`../src/cli/${name}.ts`)).register(program);
  const usage = (command, parent = '') =>
    command.commands.length > 0
      ? command.commands.flatMap((inner) => usage(inner, `${command.name()} `))
      : [[parent + command.name(), command.options.map(({ long }) => long).sort()]];
  const listed = [...read('docs/reference.md').matchAll(/^\| `([a-z-]+(?: [a-z]+)?)[^`]*` \| (`--.*?) \|/gm)].map(
    ([, name, flags]) => [name, matches(flags, /`(.*?)`/g).sort()],
  );
  expect(Object.fromEntries(listed)).toEqual(Object.fromEntries(program.commands.flatMap((command) => usage(command))));
});

test('every kind of alarm is explained', () => {
  const kinds = matches(/NOTICES = [^]*?AlarmKind =[^;]*/.exec(read('src/station/alarms.ts'))[0], /'([a-z-]+)'/g);
  expect(matches(read('docs/trouble.md'), /^### (.*)/gm).sort()).toEqual(kinds.sort());
});

test('every source file that the architecture names exists', () => {
  const named = matches(read('docs/architecture.md'), /`(src\/[^`]+)`/g);
  expect(named).toContain('src/modem/receiver.ts');
  expect(named.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test('no list of packages has libasound2, which Ubuntu 24.04 cannot install by that name', () => {
  const lists = [...PAGES, '.ci/run', 'src/devices/child/portaudio.ts'];
  expect(lists.filter((file) => /libasound2(?![\w-])/.test(read(file)))).toEqual([]);
});
