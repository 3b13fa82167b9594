// The console in a hurried operator's hands.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { button, centerOf, goTo, receipts, signedIn, signIn } from '../support/browser.js';
import { alert, header, RATE, studio } from '../support/rehearsal.js';
import { eventually, PASSWORD, serveHeld, serveStage } from '../support/web.js';

const ordered = (web) => web.scene.all({ action: 'originate' }).map((entry) => entry.header.split('-')[2]);

async function onSend(context, options = {}) {
  const web = await serveStage({ password: true, ...options });
  const page = await signedIn(context, web);
  await goTo(page, 'Send');
  return { web, page };
}

describe('a click', () => {
  test.for([60, 300, 750])(
    'that is repeated every %d ms sends one weekly test, and nothing else',
    async (gapMs, context) => {
      const { web, page } = await onSend(context);
      await button(page, 'Send weekly test').click();
      await button(page, 'Send now').click({ trial: true });
      const { x, y } = await centerOf(button(page, 'Send now'));
      // The worst case: the form's own button lies under the dialog's.
      await button(page, 'Review and send').evaluate(
        ({ style }, [left, top]) => Object.assign(style, { position: 'fixed', left, top }),
        [`${x - 40}px`, `${y - 20}px`],
      );
      for (let clicks = 0; clicks < 7; clicks++) await page.mouse.click(x, y).then(() => sleep(gapMs));
      expect(await page.getByRole('dialog').count()).toBe(0);
      expect((await web.scene.until(60)).aired()).toEqual(['RWT', 'EOM']);
    },
  );

  test('does nothing to a Send button that has just come under the pointer', async (context) => {
    const plays = ['0015', '0030'].map((duration, index) => ['lp1', alert(header('DMO', { duration })), 15 * index]);
    const web = await serveStage({ password: true, plays });
    await web.scene.until(30);
    const page = await signedIn(context, web);
    await button(page, 'Send').first().click({ trial: true });
    // The trial may have scrolled, and the browser would then hold the second card still when the first one goes.
    await page.evaluate(() => globalThis.scrollTo(0, 0));
    await sleep(300);
    const [first, second] = web.scene.status().held;
    const late = await page.locator('main').evaluateHandle((main) => ({
      clicked: new Promise((resolve) => {
        const observer = new globalThis.MutationObserver(() => {
          if (main.querySelectorAll('.held').length !== 1) return;
          observer.disconnect();
          resolve(main.querySelector('.held .primary').click());
        });
        observer.observe(main, { childList: true, subtree: true });
      }),
    }));
    await web.post(`alerts/${first.alert}/drop`);
    await late.evaluate(({ clicked }) => clicked);
    await sleep(300);
    expect(await page.getByRole('dialog').count()).toBe(0);

    // However late the next click comes, it may have been meant for the first alert.
    await button(page, 'Send').click();
    expect(await page.getByRole('dialog').innerText()).toMatch(/Ada County[^]*From lp1/);
    expect(web.scene.status().held).toMatchObject([{ alert: second.alert }]);
    await button(page, 'Send it').click();
    await eventually(() => web.scene.status().held).toEqual([]);
    await eventually(() => receipts(page)).toContain('and sent by Sam');
    expect(await receipts(page)).not.toContain('NOT DONE');
  });

  test.for([
    ['counts just after a receipt has gone from another part of the screen', '200px', 1],
    ['does nothing to a button that a receipt has just uncovered', '760px', 0],
  ])('%s', async ([, top, dialogs], context) => {
    const plays = ['0015', '0030'].map((duration, index) => ['lp1', alert(header('DMO', { duration })), 15 * index]);
    const web = await serveStage({ password: true, plays });
    await web.scene.until(30);
    const page = await signedIn(context, web);
    await web.post(`alerts/${web.scene.status().held[0].alert}/drop`);
    await eventually(() => receipts(page)).toMatch(/not aired/i);
    await button(page, 'Send').evaluate(({ style }, top) => Object.assign(style, { position: 'fixed', top }), top);
    await sleep(300);
    await page.locator('.held .primary:not([aria-disabled])').evaluate(async (send) => {
      const tray = globalThis.document.querySelector('.tray');
      const gone = new Promise((resolve) =>
        new globalThis.ResizeObserver(() => tray.querySelector('li') ?? resolve()).observe(tray),
      );
      tray.querySelector('li button').click();
      await gone;
      send.click();
    });
    await sleep(300);
    await eventually(() => page.getByRole('dialog').count()).toBe(dialogs);
  });

  test('on Send asks first if another alert has just gone from that place', async (context) => {
    const plays = ['0015', '0030'].map((duration, index) => ['lp1', alert(header('DMO', { duration })), 15 * index]);
    const web = await serveHeld({ password: true, plays }, 12);
    const page = await signedIn(context, web);
    await button(page, 'Send').waitFor();
    await web.post(`alerts/${web.held}/drop`);
    await button(page, 'Send').waitFor({ state: 'detached' });
    await web.scene.until(30);
    await button(page, 'Send').click();
    await button(page, 'Send it').waitFor();
    expect(web.scene.status().held).toHaveLength(1);
  });

  test('in each of two tabs is one test, and a deliberate second goes even after a lost answer', async (context) => {
    const { web, page } = await onSend(context);
    const other = await signedIn(context, web);
    await goTo(other, 'Send');
    for (const tab of [page, other]) await button(tab, 'Send weekly test').click();
    await web.scene.until(2);
    await page.route('**/api/alerts', (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await button(page, 'Send now').click();
    await page.getByText('may or may not have gone').waitFor();
    await button(page, 'Close').click();

    await button(page, 'Send weekly test').click();
    await page.getByText('Another can go in the next minute').waitFor();
    expect(await button(page, 'Send now').isDisabled()).toBe(true);
    await web.scene.until(70);
    await button(other, 'Send now').click();
    await other.getByText('has sent this RWT since you began').waitFor();
    expect(ordered(web)).toEqual(['RWT']);

    await page.getByText('This sends another').waitFor();
    await button(page, 'Send now').click();
    await eventually(() => ordered(web)).toEqual(['RWT', 'RWT']);
  });

  test('on Unattended first says what will change', async (context) => {
    const web = await serveHeld({ password: true });
    const page = await signedIn(context, web);
    await button(page, 'Unattended').dblclick();
    expect(await page.getByRole('dialog').innerText()).toMatch(/air at once[^]*will not air[^]*held now/);
    expect(web.scene.status().unattended).toBe(false);
    await button(page, 'Go unattended').click();
    await eventually(() => web.scene.status().unattended).toBe(true);
  });
});

describe('what airs is what was shown', () => {
  test('long text is never cut, and a message can be heard with its length', async (context) => {
    const { page } = await onSend(context);
    await button(page, 'Spoken text').click();
    await page.getByLabel('Text to speak').focus();
    await page.keyboard.insertText('x'.repeat(1900));
    await page.getByText('Take out 100.').waitFor();
    expect(await page.getByLabel('Text to speak').inputValue()).toHaveLength(1900);
    expect(await button(page, 'Review and send').isDisabled()).toBe(true);

    await page.getByLabel('Text to speak').fill('This is a drill. Nothing is wrong.');
    await button(page, 'Hear the message').click();
    await page.getByText(/^It lasts 0:0[2-4]/).waitFor();
    await eventually(() => page.locator('audio').evaluate((audio) => audio.duration)).toBeGreaterThan(1.5);
    await page.getByLabel('Text to speak').fill('Other words. 危险');
    await button(page, 'Hear the message').press('Enter');
    await page.getByText('cannot say "危险"').waitFor();
  });

  test('an empty or silent file cannot be sent', async (context) => {
    const { page } = await onSend(context);
    const choose = (buffer) =>
      page.getByLabel('Message audio').setInputFiles({ name: 'a.wav', mimeType: 'audio/wav', buffer });
    await button(page, 'Audio file').click();
    await choose(Buffer.alloc(0));
    await page.getByText('a.wav is empty').waitFor();
    expect(await button(page, 'Review and send').isDisabled()).toBe(true);
    await choose(wavBytes(new Float32Array(RATE), RATE));
    await button(page, 'Review and send').click();
    await page.getByText('it is silent').waitFor();
    expect(await page.locator('dialog .primary').getAttribute('disabled')).toBe('');
  });

  test("the preview's times follow the clock", async (context) => {
    const { web, page } = await onSend(context);
    await button(page, 'Review and send').click();
    await web.scene.until(125);
    await eventually(() => page.getByText('from 10:02 AM until 10:17 AM').count()).toBe(2);
  });

  test('counties typed faster than the box answers are all taken, in order, and no other', async (context) => {
    const { page } = await onSend(context);
    await page.route('**/api/places*', (route) => sleep(250).then(() => route.continue().catch(() => {})));
    await page.getByRole('combobox', { name: 'Counties' }).focus();
    await page.keyboard.type('ada\n\ngem\nzzz\nwashington\n016073\n');
    const chips = () => page.getByRole('list', { name: 'Chosen counties' }).getByRole('listitem').allInnerTexts();
    await eventually(async () => (await chips()).map((text) => text.split(',')[0])).toEqual(
      ['Ada', 'Gem', 'Washington', 'Owyhee'].map((name) => `${name} County`),
    );
    await page.getByText('“zzz” was not added').waitFor();
    expect(await button(page, 'Review and send').isDisabled()).toBe(true);
    await button(page, 'Clear').click();
    await page.getByText('DMO-016001-016045-016087-016073+').waitFor();
    await button(page, 'Review and send').click();
  });

  test('the draft outlasts another page and a reload, but not signing out', async (context) => {
    const { page } = await onSend(context);
    await page.getByLabel('Event').selectOption('RMT');
    await button(page, 'Spoken text').click();
    await page.getByLabel('Text to speak').fill('Half a sentence');
    await goTo(page, 'Log');
    await page.reload();
    await goTo(page, 'Send');
    expect(await page.getByLabel('Text to speak').inputValue()).toBe('Half a sentence');
    expect(await page.getByLabel('Event').inputValue()).toBe('RMT');
    await button(page, 'Sign out').click();
    await page.getByLabel('Your name').waitFor();
    expect(await page.evaluate(() => sessionStorage.getItem('draft'))).not.toContain('Half');
  });

  test('the draft of someone whose session has ended is not left for the next person', async (context) => {
    const { web, page } = await onSend(context);
    const eventAfterSigningIn = async (name) => {
      await page.context().clearCookies();
      await page.reload();
      await page.evaluate(() => (location.hash = 'live'));
      await goTo(await signIn(page, name), 'Send');
      return page.getByLabel('Event').inputValue();
    };
    await page.getByLabel('Event').selectOption('RMT');
    expect([await eventAfterSigningIn('Sam'), await eventAfterSigningIn('Kim')]).toEqual(['RMT', 'DMO']);

    // As from another tab, and so fast that this one never finds itself signed out.
    await page.getByLabel('Event').selectOption('RMT');
    await page.request.post(`${web.url}api/sign-in`, { data: { name: 'Lee', password: PASSWORD } });
    await web.close();
    await web.reopen();
    await page.getByText('Lee, operator').waitFor();
    expect(await page.getByLabel('Event').inputValue()).toBe('DMO');
  });

  test("a saved message shows its words, and the plan's events come first", async (context) => {
    const messages = { drill: { event: 'DMO', say: 'This is a drill.' } };
    const { web, page } = await onSend(context, { config: { messages, station: { plan: 'idaho' } } });
    const groupOf = (code) => page.locator(`option[value=${code}]`).evaluate((option) => option.parentElement.label);
    expect(await Promise.all(['TOR', 'TOA'].map(groupOf))).toEqual(['Live codes', 'Not allowed by the state plan']);
    await page.getByLabel('Event').selectOption('TOA');
    await page.getByText('The idaho plan does not allow TOA').waitFor();

    await button(page, 'Review and send drill').click();
    await eventually(() => page.getByRole('dialog').innerText()).toMatch(/It says: This is a drill.[^]*It lasts/);
    await button(page, 'Send now').click();
    await eventually(() => web.scene.all({ action: 'originate' })).toMatchObject([{ say: 'This is a drill.' }]);
  });

  test('a saved message that is changed behind its dialog is not sent', async (context) => {
    const saying = (say) => ({ messages: { drill: { event: 'DMO', say } } });
    const { web, page } = await onSend(context, { config: saying('This is a drill.') });
    await button(page, 'Review and send drill').click();
    await page.getByText('It lasts').waitFor();
    await web.scene.reload(saying('These are other words.'));
    await button(page, 'Send now').click();
    await page.getByText('has been changed since it was shown').waitFor();
    await web.scene.until(61);
    await page.getByText('changed since you opened it').waitFor();
    expect(await button(page, 'Send now').isDisabled()).toBe(true);
    expect(ordered(web)).toEqual([]);
  });
});

describe('the page says what happened', () => {
  test("a receipt follows its alert, and an abort is told on another operator's screen", async (context) => {
    const { web, page } = await onSend(context);
    const other = await signedIn(context, web, { name: 'Kim' });
    await web.post('alerts', { event: 'DMO', audio: wavBytes(studio().voice(30), RATE).toString('base64') });
    await web.scene.until(2);
    await button(page, 'Send weekly test').click();
    await button(page, 'Send now').click();
    await eventually(() => receipts(page)).toMatch(/QUEUED\s+Required Weekly Test/);

    await web.scene.until(18);
    await button(other, 'Abort').click();
    await button(other, 'Abort now').click();
    await eventually(() => receipts(page)).toContain('Aborted by Kim');
    await web.scene.until(27);
    await eventually(() => receipts(page)).toMatch(/ON AIR\s+Required Weekly Test[^]*ABORTED\s+Practice[^]*by Kim/);
    await web.scene.until(60);
    await eventually(() => receipts(page)).toMatch(/AIRED\s+Required Weekly Test/);
    await web.scene.until(200);
    await eventually(() => receipts(page)).toMatch(/^ABORTED/);
  });

  test('a refusal outlasts its dialog and its page, until it is dismissed', async (context) => {
    const { page } = await onSend(context, { config: { station: { decoder_only: true } } });
    await button(page, 'Send weekly test').click();
    await button(page, 'Send now').click();
    await page.getByText('decoder-only').waitFor();
    await page.keyboard.press('Escape');
    await goTo(page, 'Log');
    await eventually(() => receipts(page)).toMatch(/REFUSED\s+Send a Required Weekly Test. A decoder-only/);
    await page.getByRole('button', { name: /^Dismiss/ }).click();
    await eventually(() => receipts(page)).toBe('');
  });

  test('a Drop that someone else has overtaken is not left to look done', async (context) => {
    const web = await serveHeld({ password: true });
    const page = await signedIn(context, web);
    await button(page, 'Drop').click();
    await web.post(`alerts/${web.held}/send`);
    await eventually(() => receipts(page)).toMatch(/NOT DONE\s+Drop the Practice[^]*sent by automation/);
  });

  test('on a telephone, why an order does not go is in sight, and receipts leave room for the page', async (context) => {
    const web = await serveStage({ password: true });
    const page = await signedIn(context, web);
    await page.setViewportSize({ width: 360, height: 640 });
    for (const event of ['RWT', 'DMO']) await web.post('alerts', { event });
    await web.scene.until(1);
    await page.getByRole('button', { name: /^Show \d more/ }).waitFor();
    expect(await page.locator('.tray li').count()).toBe(1);

    await goTo(page, 'Send');
    await page.getByLabel('Event').selectOption('CEM');
    await button(page, 'Review and send').click();
    const isInSight = (text) =>
      page.getByText(text).evaluate((notice) => {
        const { x, bottom } = notice.getBoundingClientRect();
        return notice.contains(document.elementFromPoint(x + 20, bottom - 4));
      });
    expect(await isInSight('name the agency and type CEM')).toBe(true);
    await page.getByLabel('Authorizing agency').fill('County');
    await page.getByLabel('Type CEM to confirm').fill('CEM');
    await page.route('**/api/alerts', (route) => route.abort());
    await button(page, 'Send live alert').click();
    await page.getByRole('dialog').evaluate((dialog) => dialog.scrollTo(0, 0));
    expect(await isInSight('may or may not have gone')).toBe(true);

    await page.setViewportSize({ width: 360, height: 330 });
    await page.getByLabel('Authorizing agency').focus();
    expect(await isInSight('Authorizing agency')).toBe(true);
    await page.keyboard.press('Escape');
    await page.getByLabel('Originator').focus();
    expect(await button(page, 'Abort').boundingBox()).toMatchObject({ y: expect.closeTo(20, -1.7) });
  });

  test('an alarm is in sight in plain words, and Seen quiets every screen without clearing it', async (context) => {
    const web = await serveHeld({ password: true });
    const page = await signedIn(context, web, { viewport: { width: 360, height: 600 } });
    const other = await signedIn(context, web, { name: 'Kim' });
    web.scene.box.dispatcher.setAlarm('input-down', 'nwr', 'it was unplugged');
    const banner = page.getByText('Alarm: Input nwr is down');
    expect((await banner.boundingBox()).y).toBeLessThan(300);
    await page.getByRole('link', { name: 'Show alarms', exact: true }).click();
    await eventually(async () => (await page.getByText('Check its sound card').boundingBox()).y).toBeLessThan(600);
    await button(page, 'Seen').click();
    await other.getByText('Seen: Input nwr is down').waitFor();
    await other.getByText(/seen by Sam/).waitFor();
  });

  test('with the box away nothing on any page is live, nor in an open dialog', async (context) => {
    const { web, page } = await onSend(context);
    await button(page, 'Send weekly test').click();
    await button(page, 'Send now').click({ trial: true });
    await web.close();
    await page.getByText('so it can give no orders').waitFor();
    expect(await button(page, 'Send now').isDisabled()).toBe(true);
    await button(page, 'Cancel').click();
    for (const name of ['Live', 'Send', 'Log', 'Report', 'Decode']) {
      await goTo(page, name);
      const live = await page
        .locator('button, input, select, a[download]')
        .evaluateAll((all) => all.filter((one) => !one.disabled && !one.closest('[inert], .tray')).length);
      expect(live, name).toBe(0);
    }
  });

  test('a viewer is offered no order', async (context) => {
    const web = await serveHeld({ accounts: { Vic: 'viewer' } });
    const page = await signedIn(context, web, { account: 'Vic' });
    for (const name of ['Send', 'Drop', 'Unattended'])
      expect(await button(page, name).getAttribute('disabled')).toBe('');
    await goTo(page, 'Send');
    expect(await button(page, 'Send weekly test').getAttribute('title')).toContain('viewer');
    await page.getByText('can change nothing').waitFor();
    await button(page, 'Sign out').click();
    await page.getByLabel('Your name').waitFor();
  });
});
