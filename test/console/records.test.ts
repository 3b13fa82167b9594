// Finishing the records in the console, and whether every page is accessible.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { button, goTo, openPage, signedIn } from '../support/browser.js';
import { CLUSTER, say, unit } from '../support/cluster.js';
import { needs, ROOT } from '../support/needs.js';
import { alert, header, studio } from '../support/rehearsal.js';
import { eventually, serveHeld, serveStage } from '../support/web.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** The box was off from March 4 to March 19, so the week of March 8 has no test. */
async function afterTwoWeeks(context) {
  const web = await serveStage({ accounts: { Pat: 'chief' }, record: false });
  (await web.scene.until(1)).crash(15 * 86_400);
  await web.close();
  await web.reopen();
  const page = await signedIn(context, web, { account: 'Pat' });
  await goTo(page, 'Report');
  return { web, page };
}

test('a chief signs an unsigned week, and a later note on our own missed test is logged once and marked', async (context) => {
  const { web, page } = await afterTwoWeeks(context);
  const unsigned = page.getByRole('navigation', { name: 'Unsigned weeks' });
  await unsigned.getByRole('link', { name: 'March 8, 2026', exact: true }).click();
  await button(page, 'Sign this week').click();
  await button(page, 'Sign it').click();
  await page.getByText('Signed by Pat, chief operator, March 19, 2026').waitFor();
  expect(await unsigned.getByRole('link').allInnerTexts()).toEqual(['March 1, 2026']);

  const explain = page.getByRole('button', { name: /our own test/ });
  await page.route('**/api/notes', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await explain.click();
  await page.getByLabel('Explanation').fill('The box was in the shop.');
  await button(page, 'Add to the log').click();
  await page.getByText('may or may not have gone').waitFor();
  await button(page, 'Add to the log').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  expect(web.scene.all({ type: 'note' })).toHaveLength(1);
  await page.getByText('One line was added after signing').waitFor();
  expect(await page.getByRole('group', { name: 'Notes' }).innerText()).toMatch(
    /ADDED AFTER SIGNING\s+our own test, week of 2026-03-08\s+The box was in the shop/,
  );
  expect(await explain.count()).toBe(0);
});

test('a tone with no header can be played from its alarm', async (context) => {
  const { bursts, join, tone, voice } = studio();
  const plays = [['nwr', join(tone('nws'), voice(3), bursts('NNNN'))]];
  const web = await serveStage({ password: true, plays, record: false });
  await web.scene.until(20);
  const page = await signedIn(context, web);
  await page.getByRole('link', { name: 'Listen', exact: true }).click();
  const player = page.locator('audio[aria-label="As heard on nwr"]');
  const seconds = await player.evaluate(async (audio) => audio.play().then(() => audio.duration));
  expect(seconds).toBeCloseTo(14.5, 0);
});

test("a chief signs one station's report of a cluster, which shows its unit's word and its air", async (context) => {
  const config = { ...CLUSTER, rules: { action: 'auto' }, units: [unit('sage', 'KZZZ/FM')] };
  const web = await serveStage({
    config,
    accounts: { Pat: 'chief' },
    plays: [['lp1', alert(header('DMO'))]],
    record: false,
  });
  say(await web.scene.until(20), 'sage', 'local', header('DMO'));
  await web.scene.until(200);
  const page = await signedIn(context, web, { account: 'Pat' });
  await goTo(page, 'Report');
  await button(page, 'KZZZ/FM').click();
  await page.getByText('✗ Not heard on kzzz').waitFor();
  expect(await page.getByRole('group', { name: 'Heard on the air monitors' }).innerText()).toContain('Sent, says sage');
  await button(page, 'Sign this month').click();
  await button(page, 'Sign it').click();
  await page.getByText('Signed by Pat').waitFor();
  expect(web.scene.all({ type: 'signature' })).toMatchObject([{ station: 'KZZZ/FM' }]);
  await button(page, 'KXXX/FM').click();
  await page.getByText('This month is not signed').waitFor();
});

test('a note that comes while the chief is signing is marked, and no word in it widens the page', async (context) => {
  const { web, page } = await afterTwoWeeks(context);
  await page.getByRole('link', { name: 'March 8, 2026', exact: true }).click();
  await button(page, 'Sign this week').click();
  await web.post('notes', { text: 'x'.repeat(400), week: '2026-03-08' });
  await page.getByText('xxxx').first().waitFor();
  await button(page, 'Sign it').click();
  await page.getByText('One line was added after signing').waitFor();
  const overhangs = await page
    .locator('table')
    .evaluateAll((all) => all.map((table) => table.offsetWidth - table.parentElement.clientWidth));
  expect(Math.max(...overhangs)).toBeLessThanOrEqual(0);
});

test('in print every page says whose report it is and for which week, and the signature is there', async (context) => {
  needs(context, 'pdftotext');
  const { web, page } = await afterTwoWeeks(context);
  for (let count = 0; count < 45; count++) await web.post('notes', { text: `Note ${count}`, week: '2026-03-08' });
  await web.scene.order({ action: 'sign', period: 'week', date: 'last' });
  await page.getByRole('link', { name: 'March 1, 2026', exact: true }).click();
  await button(page, 'Later').click();
  await page.getByText('Signed by tester').waitFor();
  const text = execFileSync('pdftotext', ['-', '-'], { input: await page.pdf(), encoding: 'utf8' });
  const sheets = text.split('\f').filter((sheet) => sheet.trim());
  expect(sheets.length).toBeGreaterThan(1);
  for (const sheet of sheets) expect(sheet).toContain('KXXX/FM EAS report: Week of March 8, 2026');
  expect(sheets[0]).toContain('Signed by tester');
});

test('the Log lists what was not proved, and its filters outlast Back and a reload', async (context) => {
  const plays = [
    ['nwr', alert(header('DMO'), { seconds: 20 })],
    ['lp1', alert(header('RWT'))],
  ];
  const web = await serveStage({ password: true, plays });
  await web.scene.until(25);
  await web.post('abort');
  await web.scene.until(50);
  const page = await signedIn(context, web);
  await goTo(page, 'Log');
  await eventually(() => button(page, 'Details').count()).toBe(2);
  await page.getByLabel('Show').selectOption('Alerts not proved');
  await page.getByLabel('Search').fill('ada');
  await goTo(page, 'Report');
  await page.goBack();
  await page.reload();
  await eventually(() => page.getByRole('list', { name: 'Entries' }).innerText()).toMatch(/^[^]*ABORTED(?![^]*Weekly)/);
  expect(await button(page, 'Details').count()).toBe(1);
  expect(await page.getByLabel('Search').inputValue()).toBe('ada');
});

test.for([1200, 360])('axe finds nothing serious on any page or dialog, %d pixels wide', async (width, context) => {
  const messages = { drill: { event: 'DMO', say: 'This is a drill.' } };
  const web = await serveHeld({ accounts: { Pat: 'chief' }, config: { messages } });
  const options = { viewport: { width, height: 800 } };
  const found = {};
  async function examine(page, name, sign) {
    await page.getByText(sign).first().waitFor({ state: 'attached' });
    await page.evaluate(AXE);
    const { violations, passes } = await page.evaluate(() => globalThis.axe.run());
    expect(passes.length, name).toBeGreaterThan(3);
    const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
    if (serious.length > 0) found[name] = serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  }

  await examine(await openPage(context, web.url, options), 'Sign in', 'Your name');
  const page = await signedIn(context, web, { account: 'Pat', ...options });
  const crawl = await openPage(context, `${web.url}crawl#token=${web.reader}`, options);
  web.scene.box.dispatcher.setAlarm('input-down', 'nwr', 'it was unplugged');
  await web.post('alerts', { event: 'RWT' });
  await web.scene.until(27);
  await examine(crawl, 'Crawl', 'Required Weekly Test');
  await examine(page, 'Live', 'Abort');
  await goTo(page, 'Send');
  await button(page, 'Spoken text').click();
  await page.getByRole('combobox', { name: 'Counties' }).fill('ca');
  await examine(page, 'Send', 'Camas');
  await page.keyboard.press('Escape');
  await button(page, 'Review and send drill').click();
  await examine(page, 'Dialog', 'It lasts');
  await page.keyboard.press('Escape');
  await goTo(page, 'Log');
  await button(page, 'Details').last().click();
  await examine(page, 'Log', 'As heard');
  await goTo(page, 'Report');
  await examine(page, 'Report', 'Weekly tests');
  await goTo(page, 'Decode');
  await page.getByLabel('Choose a file').setInputFiles(join(ROOT, 'fixtures/dmo-faulty.wav'));
  await examine(page, 'Decode', 'Read as');
  for (const name of ['README', 'docs/trouble', 'docs/api']) {
    await page.goto(`${web.url}manual/${name}.html`);
    await examine(page, name, 'Glossary');
  }
  expect(found).toEqual({});
});
