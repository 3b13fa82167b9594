// Debian's Chromium, kept off the network.
import { chromium } from 'playwright-core';
import { afterAll, expect } from 'vitest';
import { findProgram, needs } from './needs.js';
import { OWN_PASSWORD, PASSWORD, PATIENTLY } from './web.js';

export const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

let browser;
afterAll(async () => (await browser)?.close());

/** A page in a profile of its own. The test fails if its script throws or breaks the content security policy. */
export async function openPage(context, url, options = {}) {
  needs(context, 'chromium');
  browser ??= chromium.launch({ executablePath: findProgram('chromium'), args: OFFLINE });
  const profile = await (
    await browser
  ).newContext({ viewport: { width: 1200, height: 800 }, timezoneId: 'Asia/Tokyo', ...options });
  profile.setDefaultTimeout(PATIENTLY.timeout);
  const page = await profile.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => /Content.Security.Policy|Trusted/i.test(message.text()) && faults.push(message.text()),
  );
  context.onTestFinished(async () => {
    await profile.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** By keyboard alone. */
export async function signIn(page, name = 'Sam', password = PASSWORD) {
  await page.getByLabel('Your name').focus();
  await page.keyboard.insertText(name);
  await page.keyboard.press('Tab');
  await page.keyboard.insertText(password);
  await page.keyboard.press('Enter');
  await page.getByRole('group', { name: 'Mode' }).waitFor();
  return page;
}

export const button = (within, name) => within.getByRole('button', { name, exact: true });
/** Waits until that page is drawn, so that nothing is found on the one before. */
export async function goTo(page, name) {
  const link = page.getByRole('link', { name, exact: true });
  await link.click();
  await link.and(page.locator('[aria-current]')).waitFor();
}

/** By `account`, or else by `name` with the shared password. */
export async function signedIn(context, web, { account, name, ...options } = {}) {
  const page = await openPage(context, web.url, options);
  return account ? signIn(page, account, OWN_PASSWORD) : signIn(page, name);
}

export const receipts = (page) => page.locator('.tray [role=status]').innerText();

export async function centerOf(control) {
  const { x, y, width, height } = await control.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}
