// The manual, as the box serves it to a station with no Internet.
import { expect, test } from 'vitest';
import { ALARM_KINDS } from '../../src/station/alarms.js';
import { openPage, signedIn } from '../support/browser.js';
import { ask, serveStage } from '../support/web.js';

const TROUBLE = 'manual/docs/trouble.html';

test('an alarm opens its own section of the trouble page, and the console stays open', async (context) => {
  const web = await serveStage({ password: true });
  const page = await signedIn(context, web);
  web.scene.box.dispatcher.setAlarm('disk-space', 'a test', 'it is full');
  await web.scene.until(1);
  const opened = page.waitForEvent('popup');
  await page.getByRole('link', { name: 'Help with disk-space' }).click();
  const help = await opened;
  const section = help.locator(':target');
  expect(await section.innerText()).toBe('disk-space');
  await expect.poll(async () => (await section.boundingBox()).y).toBeLessThan(800);
  expect(page.url()).toBe(web.url);
});

test('every kind of alarm has a section, which needs no sign-in', async (context) => {
  const page = await openPage(context, (await serveStage()).url + TROUBLE);
  const sections = await page.locator('h3').evaluateAll((headings) => headings.map(({ id }) => id));
  expect(sections).toEqual(expect.arrayContaining([...ALARM_KINDS]));
});

test('every link and picture that can be reached from the trouble page is there', async () => {
  const web = await serveStage();
  const links = new Set([web.url + TROUBLE]);
  const answers = new Map();
  const dead = [];
  for (const link of links) {
    const [address, anchor] = link.split('#');
    if (!answers.has(address)) answers.set(address, await ask(address));
    const { status, text } = answers.get(address);
    if (status !== 200 || (anchor && !text.includes(` id="${anchor}"`))) dead.push(link);
    const targets = [...text.matchAll(/ (?:href|src)="(.*?)"/g)].map(([, target]) => new URL(target, address).href);
    for (const target of targets) if (target.startsWith(web.url)) links.add(target);
  }
  expect(dead).toEqual([]);
  expect([...answers.keys()]).toContain(`${web.url}manual/native-notes/install.html`);
});
