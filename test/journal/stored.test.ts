// What each release left in fixtures/stored must open whole in every later one.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { toneSeconds } from '../support/cap.js';
import { endec, jsonLines, scratch } from '../support/cli.js';
import { ROOT } from '../support/needs.js';
import { stage } from '../support/rehearsal.js';

const STORED = join(ROOT, 'fixtures/stored');

describe.for(readdirSync(STORED))('the data of %s', (version) => {
  const entries = jsonLines(readFileSync(join(STORED, version, 'entries.jsonl'), 'utf8'));

  async function started() {
    const folder = scratch();
    cpSync(join(STORED, version), folder, { recursive: true });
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
