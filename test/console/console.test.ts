// The console in a real browser.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { button, goTo, openPage, receipts, signedIn } from '../support/browser.js';
import { endec } from '../support/cli.js';
import { startBox } from '../support/monitor.js';
import { needs, ROOT } from '../support/needs.js';
import { alert, header, RATE, studio } from '../support/rehearsal.js';
import { eventually, serveHeld, serveStage } from '../support/web.js';

const DMO = header('DMO');
const HOSTILE = '<img src=x onerror=alert(1)>';
const operated = (web) =>
  web.scene.journal
    .query({ types: ['operator'] })
    .filter(({ who }) => who.startsWith('Sam'))
    .map(({ action }) => action);

test('an operator signs in, sees an alert arrive, sends it, and finds it in the log', async (context) => {
  const web = await serveStage({ password: true, plays: [['lp1', alert(DMO, { seconds: 2 }), 1]] });
  const page = await signedIn(context, web);
  await page.getByRole('heading', { name: 'Standing by' }).waitFor();

  await web.scene.until(25);
  const held = page.getByRole('article', { name: /^Held/ });
  expect(await held.innerText()).toContain('for Ada County, ID, from 10:00 AM until 11:00 AM MST');
  await eventually(() => page.title()).toBe('1 HELD · KXXX/FM');
  await button(held, 'Send').dblclick();
  await eventually(() => operated(web)).toEqual(['sign-in', 'send']);
  await web.scene.until(30);
  await page.getByRole('region', { name: 'On air' }).waitFor();
  expect((await web.scene.until(60)).aired()).toEqual(['DMO', 'EOM']);
  await page.getByRole('heading', { name: 'Standing by' }).waitFor();

  await goTo(page, 'Log');
  await page.getByLabel('Show').selectOption('Aired');
  await eventually(() => button(page, 'Details').count()).toBe(2);
  await button(page, 'Details').first().click();
  const story = page.getByRole('region', { name: 'This alert from start to finish' });
  await eventually(() => story.innerText()).toMatch(/KYYY\/AM[^]*rule 2[^]*Sam \(console[^]*KXXX\/FM/);
  for (const label of ['As heard', 'As aired']) {
    const seconds = await story.getByLabel(label).evaluate(
      (audio) =>
        new Promise((resolve, reject) => {
          Object.assign(audio, {
            preload: 'metadata',
            onloadedmetadata: () => resolve(audio.duration),
            onerror: reject,
          }).load();
        }),
    );
    expect(seconds, label).toBeGreaterThan(15);
  }
});

test('a weekly test takes two clicks, and airs once though the first answer is lost', async (context) => {
  const web = await serveStage({ password: true });
  const page = await signedIn(context, web);
  await goTo(page, 'Send');
  await page.route('**/api/alerts', async (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await button(page, 'Send weekly test').click();
  await button(page, 'Send now').click();
  await page.getByText('may or may not have gone').waitFor();
  await web.scene.until(70);
  await button(page, 'Send now').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  expect((await web.scene.until(100)).aired()).toEqual(['RWT', 'EOM']);
});

test('a live code needs its letters typed and an agency, and can be aborted', async (context) => {
  const web = await serveStage({ password: true });
  const page = await signedIn(context, web);
  await goTo(page, 'Send');
  await page.getByLabel('Event').selectOption('CEM');
  await page.getByRole('combobox', { name: 'Counties' }).fill('cany');
  await page.getByRole('option', { name: /Canyon County, ID/ }).click();
  await button(page, 'Audio file').click();
  await page.getByLabel('Message audio').setInputFiles({
    name: 'message.wav',
    mimeType: 'audio/wav',
    buffer: Buffer.from(wavBytes(studio().voice(30), RATE)),
  });
  await page.getByText('ZCZC-EAS-CEM-016001-016027+0015-').waitFor();
  await button(page, 'Review and send').click();
  await page.getByLabel('Type CEM to confirm').fill('cem');
  expect(await button(page, 'Send live alert').isDisabled()).toBe(true);
  await page.getByLabel('Authorizing agency').fill(HOSTILE);
  await button(page, 'Send live alert').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });

  await web.scene.until(20);
  await eventually(() => receipts(page)).toContain('Civil Emergency Message');
  await button(page, 'Abort').click();
  await button(page, 'Abort now').click();
  await eventually(() => operated(web)).toContain('abort');
  expect((await web.scene.until(30)).aired()).toEqual(['CEM', 'EOM']);
  await goTo(page, 'Log');
  await page.getByText(HOSTILE).first().waitFor();
  expect(await page.locator('main img').count()).toBe(0);
});

test('it says when it has lost the box, offers no order meanwhile, and comes back by itself', async (context) => {
  const web = await serveHeld({ password: true });
  const page = await signedIn(context, web);
  await web.close();
  await page.getByRole('alert').filter({ hasText: 'No connection' }).waitFor();
  expect(await page.locator('main > [inert]').count()).toBe(1);
  await web.reopen();
  await eventually(() => page.title()).toBe('1 HELD · KXXX/FM');
  await button(page, 'Drop').click();
  await button(page, 'Drop it').click();
  await eventually(() => web.scene.status().held).toEqual([]);
});

test('a dropped recording shows its spectrogram, where its bursts disagree, and the findings', async (context) => {
  const page = await signedIn(context, await serveStage({ password: true }));
  await goTo(page, 'Decode');
  await page.getByText('Drop a recording here').waitFor();
  const dataTransfer = await page.evaluateHandle(
    (base64) => {
      const transfer = new globalThis.DataTransfer();
      transfer.items.add(
        new File([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))], 'faulty.wav'),
      );
      return transfer;
    },
    readFileSync(join(ROOT, 'fixtures/dmo-faulty.wav'), 'base64'),
  );
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  expect(await page.getByRole('list', { name: 'Findings' }).innerText()).toMatch(/EOM/);
  expect(await page.getByRole('group', { name: 'Header bursts' }).locator('mark').count()).toBeGreaterThan(0);
  await eventually(() => page.getByAltText(/^Spectrogram/).evaluate((image) => image.naturalWidth)).toBeGreaterThan(
    500,
  );
});

test('Decode shows the table that `endec verify` prints, and outside text stays text', async (context) => {
  const page = await signedIn(context, await serveStage({ password: true }));
  const buffer = wavBytes(studio(16_000).alert('ZCZC-EAS-DMO-016998+0015-0631730-<I>X</I>-'), 16_000);
  await goTo(page, 'Decode');
  await page.getByLabel('Choose a file').setInputFiles({ name: 'bench.wav', mimeType: 'audio/wav', buffer });
  const table = page.getByRole('group', { name: 'Part 11 checks' });
  await table.waitFor();
  const shown = await table.locator('tr:has(td)').evaluateAll((rows) => rows.map((row) => row.textContent));
  const { events } = endec(['verify', '--json', '-'], { input: buffer });
  const words = { pass: 'pass', fail: 'FAIL', unknown: 'cannot tell' };
  expect(shown).toEqual(
    events.map(({ result, name, measured, note, limit, paragraph }) =>
      [words[result], name, measured, note, limit, paragraph].join(''),
    ),
  );
  expect(shown).toContainEqual(expect.stringMatching(/^FAILLocations016998/));
  expect(shown).toContainEqual(expect.stringMatching(/^passSender<I>X<\/I>/));
  expect(await page.getByText('No departure from Part 11').count()).toBe(0);
});

test('the crawl shows the whole message at the top, even when the audio ends first', async (context) => {
  const web = await serveStage({ plays: [['nwr', alert(DMO), 1]] });
  const page = await openPage(context, `${web.url}crawl#token=${web.reader}`);
  await eventually(() => page.title()).toBe('Crawl: connected');
  expect(await page.locator('#band').isVisible()).toBe(false);
  await web.scene.until(30);
  await eventually(() => page.locator('#message').innerText()).toMatch(
    /^The National Weather Service has issued .* Ada County, ID, from 10:00 AM until 11:00 AM/,
  );
  expect(web.scene.status().onAir).toBeUndefined();
  expect((await page.locator('#band').boundingBox()).y).toBeLessThan(80);
  const offScreenAtEnd = await page.locator('#message').evaluate((line) => {
    line.getAnimations()[0].currentTime = line.getAnimations()[0].effect.getTiming().duration - 1;
    return line.getBoundingClientRect().right < 5;
  });
  expect(offScreenAtEnd).toBe(true);
  await page.locator('#band').waitFor({ state: 'hidden' });
});

test('the crawl starts the next alert at once, lets the last finish its pass, and takes a new token', async (context) => {
  const web = await serveStage({ plays: [['nwr', alert(DMO), 1]] });
  const page = await openPage(context, `${web.url}crawl#token=wrong`);
  const lines = () => page.locator('#band p').allInnerTexts();
  const finishPass = (line) => line.evaluate((element) => element.getAnimations()[0].finish());
  await eventually(() => page.title()).toBe('Crawl: token refused');
  await page.goto(`${web.url}crawl#token=${web.reader}`);
  await eventually(() => page.title()).toBe('Crawl: connected');
  await web.scene.until(30);
  await web.post('alerts', { event: 'RWT' });
  await web.scene.until(32);
  await eventually(lines).toEqual([expect.stringContaining('Weekly Test'), expect.stringContaining('Demo')]);
  for (const line of [page.locator('#band p').last(), page.locator('#message')]) await finishPass(line);
  await eventually(lines).toEqual([expect.stringContaining('Weekly Test')]);
  await web.scene.until(60);
  await page.locator('#band').waitFor({ state: 'hidden', timeout: 5000 });
});

test("Decode shows a header's problems, and forgets the last file's rate", async (context) => {
  const page = await signedIn(context, await serveStage({ password: true }));
  const choose = (name, text, rate) =>
    page
      .getByLabel('Choose a file')
      .setInputFiles({ name, mimeType: 'audio/wav', buffer: wavBytes(studio(16_000).alert(text), rate) });
  await goTo(page, 'Decode');
  await choose('slow.wav', DMO, 15_040);
  await page.getByText('Try a sample rate of 16000').waitFor();
  await page.getByLabel('Sample rate').fill('12000');
  await page.keyboard.press('Enter');
  await page.getByText(/^0:\d+ at 12000 Hz/).waitFor();
  expect(await page.locator(':focus').getAttribute('placeholder')).toBe('As labeled');
  await choose('odd.wav', header('DMO', { duration: '0020' }), 16_000);
  expect(await page.getByRole('list', { name: 'Findings' }).innerText()).toMatch(/^Header format: .*0020/);
  expect(await page.getByLabel('Sample rate').inputValue()).toBe('');
});

test('no page is wider than a phone', async (context) => {
  const page = await signedIn(context, await serveHeld({ password: true }), { viewport: { width: 360, height: 740 } });
  for (const [name, sign] of [
    ['Live', 'Preview audio'],
    ['Send', 'ZCZC-EAS-DMO'],
    ['Log', 'Details'],
    ['Report', 'Print'],
    ['Decode', 'Choose a file'],
  ]) {
    await goTo(page, name);
    await page.getByText(sign).first().waitFor({ state: 'attached' });
    expect(await page.locator('html').evaluate((html) => html.scrollWidth), name).toBeLessThanOrEqual(360);
  }
});

test("the demonstration's link signs in once, its meter shows the air, and no password is asked for", async (context) => {
  needs(context, 'chromium');
  const box = await startBox(['demo']);
  const { console: link } = await box.event({ type: 'ready' });
  const page = await openPage(context, link);
  await page.getByText('Simulated', { exact: true }).waitFor();
  await eventually(() => page.getByRole('article', { name: 'Air' }).innerText()).toContain('dBFS');
  const other = await openPage(context, link);
  await other.getByText('This simulated station has no password').waitFor();
  expect(await other.getByRole('alert').innerText()).toContain('That link has been used');
  expect(await other.getByLabel('Password').count()).toBe(0);
  await box.stop();
});

test('the log has one row for an alert and its copies, with its proof, and the story beneath', async (context) => {
  const inputs = [
    ...['lp1', 'nwr'].map((name) => ({ name, device: name })),
    { name: 'air', device: 'air', air_monitor: true },
  ];
  const plays = [
    ['nwr', alert(DMO)],
    ['lp1', alert(header('DMO', { sender: 'KZZZ' })), 1],
    ['air', alert(header('DMO', { sender: 'KXXX/FM', duration: '0015', originator: 'EAS' })), 6],
    ['lp1', alert(header('RWT')), 20],
  ];
  const web = await serveStage({ password: true, config: { inputs }, plays, record: false });
  await web.scene.until(40);
  const pageOf = async (query) => (await web.get(`alerts?${query}`)).json;
  const newest = await pageOf('limit=1');
  expect(newest.alerts).toMatchObject([{ event: 'RWT', fate: { status: 'logged' }, proofs: [] }]);
  expect(await pageOf(`limit=1&before=${newest.older}`)).toEqual({
    alerts: [expect.objectContaining({ event: 'DMO' })],
  });
  expect((await pageOf('input=lp1&search=practice')).alerts).toMatchObject([{ heardOn: ['nwr', 'lp1'] }]);

  const page = await signedIn(context, web, { viewport: { width: 360, height: 740 } });
  await goTo(page, 'Log');
  await eventually(() => button(page, 'Details').count()).toBe(2);
  const row = page.getByRole('listitem').filter({ hasText: 'Practice/Demo' }).first();
  expect(await row.innerText()).toMatch(
    /Ada County[^]*Heard on nwr, lp1[^]*AIRED[^]*Flawed on air\s+After 0:06[^]*altered/,
  );
  await button(row, 'Details').click();
  await eventually(() => row.getByRole('region').innerText()).toMatch(
    /nwr: [^]*duplicate[^]*air \(air monitor\)[^]*was heard on air/,
  );
  expect(await row.locator('audio').count()).toBe(4);
  expect(await page.locator('html').evaluate((html) => html.scrollWidth)).toBeLessThanOrEqual(360);

  await goTo(page, 'Report');
  const proof = page.getByText('Flawed on air');
  expect(await proof.evaluate((words) => words.ownerDocument.defaultView.getComputedStyle(words).whiteSpace)).toBe(
    'normal',
  );
});
