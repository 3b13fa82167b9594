// Holds docs/reference.md, and the pages that it points to, against the program in both directions.
// Routes are held against docs/api.md in test/web/access.test.ts, and metrics in test/web/api.test.ts.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Command } from 'commander';
import ts from 'typescript';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ALARM_KINDS } from '../../src/station/alarms.js';
import { endec, jsonLines, MAIN, scratch } from '../support/cli.js';
import { ROOT } from '../support/needs.js';
import { codeBlocks, inBackticks, matches, read, rowsUnder } from './markdown.js';

const REFERENCE = read('docs/reference.md');
const HEADER = 'ZCZC-EAS-RWT-016001+0015-0631730-KXXX/FM -';

/** The keys of every schema that has been made since this file was loaded. */
const schemaKeys = vi.hoisted(() => new Set());
vi.mock('zod', async (original) => {
  const zod = await original();
  function object(shape, ...rest) {
    for (const key of Object.keys(shape)) schemaKeys.add(key);
    return zod.z.object(shape, ...rest);
  }
  return { ...zod, z: { ...zod.z, object } };
});

const sorted = (names) => [...new Set(names)].sort();
const listAfter = (opening) => sorted(inBackticks(REFERENCE.split(opening)[1].split('.')[0]));

function pagesListing(what) {
  const [, links] = rowsUnder('What', REFERENCE).find(([subject]) => subject.startsWith(what));
  return matches(links, /\(([\w-]+\.md)/g)
    .map((page) => read(`docs/${page}`))
    .join('\n');
}

test('commands and flags', async () => {
  const program = new Command();
  for (const name of matches(endec(['--help']).stdout, /^ {2}(?!help)([a-z][a-z-]+) /gm)) {
    (await import(`../../src/cli/${name}.ts`)).register(program);
  }
  const usage = (command, parent = '') =>
    command.commands.length > 0
      ? command.commands.flatMap((inner) => usage(inner, `${command.name()} `))
      : [[parent + command.name(), command.options.map(({ long }) => long).sort()]];
  const listed = rowsUnder('Command', REFERENCE).map(([command, flags]) => [
    /`([a-z-]+(?: [a-z]+)?)/.exec(command)[1],
    inBackticks(flags).sort(),
  ]);
  expect(Object.fromEntries(listed)).toEqual(Object.fromEntries(program.commands.flatMap((command) => usage(command))));
});

test('the types of the events that each command prints', async () => {
  const cwd = scratch();
  const webhook = createServer((_, response) => response.end()).listen(0, '127.0.0.1');
  onTestFinished(() => void webhook.close());
  await once(webhook, 'listening');
  const station = {
    version: 1,
    station: { id: 'KXXX/FM', timezone: 'America/Boise', area: ['016001'] },
    inputs: [{ name: 'lp1', command: 'true', rate: 8000 }],
    equipment: { webhooks: [{ url: `http://127.0.0.1:${webhook.address().port}/` }] },
  };
  writeFileSync(join(cwd, 'station.yaml'), JSON.stringify(station));
  function start(...args) {
    const child = spawn(process.execPath, [MAIN, ...args], { cwd, stdio: ['ignore', 'pipe', 'ignore'] });
    const ended = once(child, 'close');
    let output = '';
    child.stdout.on('data', (chunk) => (output += chunk));
    const types = () => sorted(jsonLines(output.slice(0, output.lastIndexOf('\n'))).map(({ type }) => type));
    return { child, ended, types };
  }
  async function typesFrom(...args) {
    const { ended, types } = start(...args, '--json');
    await ended;
    return types();
  }
  const fixture = (name) => join(ROOT, 'fixtures', name);
  const entryTypes = listAfter("An entry's `type` is");

  const box = start('monitor', '--json');
  onTestFinished(() => box.child.kill() && box.ended);
  await Promise.all([
    start('user', 'add', 'pat', '--role', 'chief', '--generate').ended,
    start('token', 'add', 'keyer').ended,
  ]);
  const answer = { file: 'a.wav', header: HEADER, required: true, description: 'clean', bursts: [HEADER, HEADER] };
  writeFileSync(join(cwd, 'answers.json'), JSON.stringify([answer]));
  writeFileSync(join(cwd, 'decoder.log'), `${HEADER}\n`);
  await expect.poll(box.types, { timeout: 60_000 }).toContain('ready');
  const printed = {
    decode: await typesFrom('decode', '--bursts', fixture('rwt.wav'), fixture('dmo-faulty.wav')),
    verify: await typesFrom('verify', fixture('rwt.wav')),
    explain: await typesFrom('explain', HEADER),
    score: await typesFrom('score', '.', 'decoder.log'),
    cap: await typesFrom('cap', fixture('dmo.xml'), '--sender', 'KXXX/FM'),
    check: await typesFrom('check', HEADER),
    trial: await typesFrom('trial'),
    'user list': await typesFrom('user', 'list'),
    'token list': await typesFrom('token', 'list'),
    report: await typesFrom('report'),
    monitor: box.types().filter((type) => !entryTypes.includes(type)),
    status: await typesFrom('status'),
    mode: await typesFrom('mode', 'unattended'),
  };
  const listed = rowsUnder('From', REFERENCE).map(([from, types]) => [
    inBackticks(from)[0],
    sorted(inBackticks(types)),
  ]);
  expect(Object.fromEntries(listed)).toEqual(printed);
});

test('the types of entry', () => {
  const declared = matches(read('src/station/entries.ts'), /^ {2}type: '(\w+)';/gm);
  expect(listAfter("An entry's `type` is")).toEqual(sorted(declared));
});

test('each `what` of a system entry is one that the program writes', () => {
  const written = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => matches(read(`src/${file}`), /type: 'system',[^}]*?\bwhat: ([^,]*)/g))
    .flatMap((expression) => matches(expression, /'(.*?)'/g));
  expect(listAfter("entry's `what` is")).toEqual(sorted(written));
});

test('kinds of alarm, each under a heading of its own', () => {
  expect(matches(pagesListing('Kinds of alarm'), /^### (.*)/gm).sort()).toEqual(sorted(ALARM_KINDS));
});

test('keys of station.yaml and of plans', async () => {
  await import('../../src/config/config.js');
  expect([...schemaKeys]).toEqual(expect.arrayContaining(['keep_audio', 'air_monitor', 'edition']));
  // It is in the schema only so that a saved message which has it is refused with a reason.
  schemaKeys.delete('confirm');
  const pages = pagesListing('Keys');
  const wordsOf = (texts) => texts.flatMap((text) => text.match(/\w+/g) ?? []);
  const examples = codeBlocks(pages).filter(({ language }) => language === 'yaml');
  const named = [
    ...wordsOf(inBackticks(pages)),
    ...matches(pages, /^## (.*)/gm),
    ...examples.flatMap(({ code }) => matches(code, /(\w+):\s/g)),
  ];
  expect([...schemaKeys].filter((key) => !named.includes(key))).toEqual([]);

  const tabled = wordsOf(rowsUnder('Key', pages).flatMap(([keys]) => inBackticks(keys)));
  expect(tabled.filter((key) => !schemaKeys.has(key))).toEqual([]);
});

test("the library's exports, with its types", () => {
  const entries = ['index', 'library/cap', 'library/modem'].map((name) => join(ROOT, `dist/${name}.d.ts`));
  const program = ts.createProgram(entries, { noLib: true, types: [], module: ts.ModuleKind.NodeNext });
  const checker = program.getTypeChecker();
  const exported = entries
    .map((entry) => checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .flatMap((module) => checker.getExportsOfModule(module).map(({ name }) => name));
  const page = pagesListing('Exports');
  const listed = [...rowsUnder('Export', page), ...rowsUnder('Type', page)].map(
    ([name]) => /`(?:new )?(\w+)/.exec(name)[1],
  );
  expect(sorted(listed)).toEqual(sorted(exported));
});
