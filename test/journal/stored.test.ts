// What each release left in fixtures/stored must open whole in every later one.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { alertRows } from '../../src/box/records/alert-rows.js';
import { ENTRY_TYPES } from '../../src/journal/search.js';
import { Credentials } from '../../src/web/credentials.js';
import { atOnce } from '../../src/work/queue.js';
import { isWhole, listen, wordsOf } from '../support/announcer.js';
import { toneSeconds } from '../support/cap.js';
import { endec, jsonLines, scratch } from '../support/cli.js';
import { ROOT } from '../support/needs.js';
import { stage } from '../support/rehearsal.js';
import { isSharedPassword } from '../support/web.js';

const STORED = join(ROOT, 'fixtures/stored');

const linesOf = (version, name) => jsonLines(readFileSync(join(STORED, version, name), 'utf8'));

function copyOf(version) {
  const folder = scratch();
  cpSync(join(STORED, version), folder, { recursive: true });
  return folder;
}

describe('the data of v1', () => {
  const entries = linesOf('v1', 'entries.jsonl');

  async function started() {
    const folder = copyOf('v1');
    return { folder, scene: await stage({ folder, disk: true, start: Date.parse(entries.at(-1).time) + 60_000 }) };
  }

  test('has every entry as it was written, and can be searched and reported on', async () => {
    const { folder: cwd } = await started();
    expect(new Set(entries.map(({ type }) => type)).size).toBe(10);
    expect(endec(['log', '--json'], { cwd }).events.slice(0, entries.length)).toEqual(entries);
    expect(endec(['log', '--search', 'doña'], { cwd }).stdout).toContain('Checked the aerial');
    expect(endec(['report', '--week', '2026-03-04'], { cwd }).stdout).toMatch(/nwr +received +RWT[^]*Our test +sent/);
  });

  test('brings back its alarm and its held alert, which airs with its voice', async () => {
    const { scene } = await started();
    const {
      held: [{ alert }],
      alarms,
    } = (await scene.until(1)).status();
    expect(alarms).toMatchObject([{ kind: 'untimely', subject: 'nwr' }]);
    await scene.order({ action: 'send', alert });
    expect((await scene.until(30)).aired()).toEqual(['DMO', 'EOM']);
    expect(toneSeconds(scene.air, scene.rate, 440)).toBeGreaterThan(0.9);
  });
});

describe.for(['folder', 'backup'])('the %s of 113183c', (form) => {
  const entries = linesOf('113183c', 'entries.jsonl');
  const start = Date.parse(entries.at(-1).time) + 60_000;

  function opened() {
    if (form === 'folder') return copyOf('113183c');
    const cwd = scratch();
    expect(endec(['restore', join(STORED, '113183c/backup.tgz')], { cwd }).status).toBe(0);
    return cwd;
  }
  const started = (folder) =>
    stage({ folder, config: readFileSync(join(folder, 'station.yaml'), 'utf8'), disk: true, start });

  test('has every type of entry as it was written, its recordings, its password and its token', async () => {
    const cwd = opened();
    const typesOfRelease = ENTRY_TYPES.filter((type) => !['signature', 'unit'].includes(type));
    expect(new Set(entries.map(({ type }) => type))).toEqual(new Set(typesOfRelease));
    expect(endec(['log', '--json'], { cwd }).events.slice(0, entries.length)).toEqual(entries);
    const audio = join(STORED, '113183c/data/audio');
    for (const name of readdirSync(audio)) {
      expect(readFileSync(join(cwd, 'data/audio', name)).equals(readFileSync(join(audio, name)))).toBe(true);
    }
    const [{ password, token }] = linesOf('113183c', 'secrets.json');
    const credentials = new Credentials(join(cwd, 'data'));
    expect(await isSharedPassword(credentials, password)).toBe(true);
    expect(await credentials.findToken(token)).toMatchObject({ name: 'automation', role: 'operator' });
  });

  test('gives the report and the Log that it gave, but for the relay that was heard without its voice', async () => {
    const cwd = opened();
    const [was] = linesOf('113183c', 'report.json');
    const [report] = endec(['report', '--week', '2026-03-04', '--json'], { cwd }).events;
    const doubted = was.transmissions.filter(({ chainFault }) => chainFault);
    // The report now says why an air monitor could not have heard them.
    for (const transmission of doubted) transmission.chainFault = expect.stringContaining(transmission.chainFault);
    expect(report).toMatchObject({ ...was, made: expect.any(String) });
    expect(report.transmissions.filter(({ chainFault }) => chainFault)).toHaveLength(doubted.length + 1);

    const { journal, config } = await started(cwd);
    const statuses = (rows) => rows.map(({ alert, heardOn, origin, fate }) => [alert, heardOn, origin, fate.status]);
    const rows = linesOf('113183c', 'alerts.jsonl');
    rows.find(({ proofs }) => proofs[0]?.voiceShare === 0).fate.status = 'doubtful';
    expect(statuses(atOnce(alertRows(journal, config.station, { limit: 50 }, start)).alerts)).toEqual(statuses(rows));
  });

  test('airs its held alerts with their voices, the countdown when it was first due, and nothing else', async () => {
    const scene = await (await started(opened())).until(1);
    const { held } = scene.status();
    const due = entries.find(({ action, header }) => action === 'hold' && header.includes('CIV-DMO-016001')).airsAt;
    expect(held).toMatchObject([
      { input: 'nwr', airsAt: undefined },
      { input: 'ipaws', airsAt: due },
    ]);
    await scene.order({ action: 'send', alert: held[0].alert });
    await scene.until((Date.parse(due) - start) / 1000 + 30);
    expect(scene.aired()).toEqual(['DMO', 'EOM', 'DMO', 'EOM']);
    expect(Date.parse(scene.all({ phase: 'start' })[1].time) - Date.parse(due)).toSatisfy(
      (ms) => ms >= 0 && ms <= 1000,
    );
    const words = listen(scene.air);
    expect([2, 3].map((announcer) => isWhole(wordsOf(words, announcer), 8))).toEqual([true, true]);
    expect((await scene.order({ action: 'originate', event: 'RWT', requestId: 'weekly-1' })).message).toMatch(
      /already/,
    );
  });
});
