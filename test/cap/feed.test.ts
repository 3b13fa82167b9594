import { describe, expect, onTestFinished, test } from 'vitest';
import { readIndex } from '../../src/cap/feed-index.js';
import { Feed, nextPollMs } from '../../src/cap/feed.js';
import { indexAddress } from '../../src/cap/feed-address.js';
import { capXml, convert, feedServer, testAuthority } from '../support/cap.js';
import { needs } from '../support/needs.js';
import { until } from '../support/rig.js';

/** Polls only when told to, unless given an interval. */
function watch(server, options = {}, listener = {}) {
  const seen = { documents: [], states: [], faults: [] };
  const feed = new Feed(
    { url: server.url, intervalMs: 600_000, ...options },
    {
      document: (bytes) => seen.documents.push(Buffer.from(bytes).toString()),
      up: () => seen.states.push('up'),
      down: (reason) => seen.states.push(`down: ${reason}`),
      entryFailed: (reason) => seen.faults.push(reason),
      ...listener,
    },
  );
  onTestFinished(() => feed.close());
  const poll = async (times = 1) => {
    while (times-- > 0) await feed.pollNow();
  };
  return { ...seen, feed, poll };
}

const answer =
  (status, body = '', headers = {}) =>
  (_, response) =>
    response.writeHead(status, headers).end(body);
const endless = (_, response) => {
  const more = () => response.write(Buffer.alloc(2 ** 20, ' '), (error) => error || more());
  more();
};
const asked = (server, path) => server.requests.filter((request) => request.path === path);
const atom = (entries) => `<feed xmlns="http://www.w3.org/2005/Atom">${entries}</feed>`;

test('polls by itself, names itself, asks conditionally and fetches each entry once', async () => {
  const server = await feedServer();
  const alerts = [capXml(), capXml()];
  const first = server.publish(alerts[0]);
  const { documents, states } = watch(server, { intervalMs: 20, contact: 'engineer@example.org' });
  await until(() => documents.length === 1 && asked(server, '/feed').length > 2);
  expect(
    asked(server, '/feed')
      .slice(0, 2)
      .map(({ headers }) => headers['if-none-match']),
  ).toEqual([undefined, '"1"']);
  server.publish(alerts[1]);
  await until(() => documents.length === 2);
  expect({ documents, states }).toEqual({ documents: alerts, states: ['up'] });
  expect(asked(server, first)).toHaveLength(1);
  expect(new Set(server.requests.map(({ headers }) => headers['user-agent']))).toEqual(
    new Set(['soft-endec (engineer@example.org)']),
  );
});

test('sends If-Modified-Since only for a time that is past, lest it hide an alert of the same second', async () => {
  const server = await feedServer();
  const { poll } = watch(server);
  const modified = 'Wed, 04 Mar 2026 17:30:00 GMT';
  for (const [date, expected] of [
    [modified, undefined],
    ['Wed, 04 Mar 2026 17:30:01 GMT', modified],
  ]) {
    server.serve('/feed', answer(200, atom(''), { 'last-modified': modified, date }));
    await poll(2);
    expect(server.requests.at(-1).headers['if-modified-since']).toBe(expected);
  }
});

test('delivers oldest first though the later entry arrives sooner, and a document listed twice once', async () => {
  const server = await feedServer();
  const [alert, cancel] = [capXml(), capXml({ msgType: 'Cancel' })];
  server.publish((_, response) => until(() => asked(server, '/eas/3').length).then(() => response.end(alert)));
  server.publish(cancel);
  server.publish(cancel);
  const { poll, documents } = watch(server);
  await poll();
  expect(documents).toEqual([alert, cancel]);
});

test('takes the 403 of an expired entry for no failure, and does not ask again', async () => {
  const server = await feedServer();
  const path = server.publish(answer(403, '{"message":"Alert has expired"}'));
  const { poll, ...seen } = watch(server);
  await poll(4);
  expect(seen).toMatchObject({ documents: [], faults: [], states: ['up'] });
  expect(asked(server, path)).toHaveLength(1);
});

test.for(
  Object.entries({
    'HTTP 500': answer(500),
    'larger than 8 MiB': endless,
    'redirects more than 5 times': (request, response) => answer(302, '', { location: request.url })(request, response),
    'broke off': (_, response) =>
      response.writeHead(200, { 'content-length': 1000 }).write('<alert', () => response.destroy()),
  }),
)('reports an entry once ("%s"), loses no other, and has it when it mends', async ([reason, handler]) => {
  const server = await feedServer();
  const [late, good] = [capXml(), capXml()];
  const path = server.publish(handler);
  server.publish(good);
  const { poll, ...seen } = watch(server);
  await poll(3);
  server.serve(path, late);
  await poll();
  expect(seen).toMatchObject({ documents: [good, late], faults: [expect.stringContaining(reason)], states: ['up'] });
});

test('delivers a later alert while a hanging entry fills every lane', async () => {
  const server = await feedServer();
  for (let i = 0; i < 6; i++) server.publish(() => {});
  server.publish(capXml());
  const { documents, faults } = watch(server);
  await until(() => documents.length);
  expect(faults).toEqual([]);
});

test('offers a document again if it could not be recorded', async () => {
  const server = await feedServer();
  server.publish(capXml());
  let offers = 0;
  const document = () => {
    if (++offers === 1) throw new Error('disk full');
  };
  await watch(server, {}, { document }).poll(3);
  expect(offers).toBe(2);
});

test.for(
  Object.entries({
    'HTTP 503': answer(503),
    'HTTP 403': answer(403),
    'web page': answer(200, '<!DOCTYPE html><html>Sign in</html>'),
    DTD: answer(200, `<!DOCTYPE feed [<!ENTITY a "b">]>${atom('')}`),
    'cut short': answer(200, atom('').replace('</feed>', '')),
    'larger than 16 MiB': endless,
  }),
)('is down after three failed polls ("%s"), says so once, and comes up again', async ([reason, handler]) => {
  const server = await feedServer();
  const { poll, states } = watch(server);
  await poll();
  server.serve('/feed', handler);
  await poll(2);
  expect(states).toEqual(['up']);
  await poll(2);
  server.serve('/feed', server.index);
  await poll();
  expect(states).toEqual(['up', expect.stringMatching(new RegExp(`^down: .*${reason}`)), 'up']);
});

test('gives up on a server that never answers', async () => {
  const server = await feedServer();
  server.serve('/feed', () => {});
  const { poll, states } = watch(server, { timeoutMs: 30 });
  await poll(3);
  expect(states).toEqual(['down: it took longer than 30ms']);
});

test('backs off to two minutes, and obeys Retry-After up to ten', () => {
  expect([0, 1, 2, 3, 5000].map((failures) => nextPollMs(20_000, failures))).toEqual([
    20_000, 40_000, 80_000, 120_000, 120_000,
  ]);
  expect(['300', '86400', '1', 'soon'].map((retryAfter) => nextPollMs(20_000, 1, retryAfter))).toEqual([
    300_000, 600_000, 40_000, 40_000,
  ]);
});

test('follows a link or a redirect to another private server only if that is allowed', async () => {
  const [server, other] = [await feedServer(), await feedServer()];
  const urls = [1, 2, 3].map((n) => other.serve(`/${n}`, capXml()));
  server.list(urls[0]);
  server.list(urls[1].replace('127.0.0.1', 'localhost'));
  server.publish(answer(302, '', { location: urls[2] }));
  const guarded = watch(server);
  await guarded.poll();
  expect(guarded.faults).toEqual(Array(3).fill(expect.stringContaining('is not a public address')));
  expect(other.requests).toEqual([]);
  const allowed = watch(server, { allowPrivate: true });
  await allowed.poll();
  expect(allowed.documents).toHaveLength(3);
});

test('keeps the PIN in a link out of what it reports', async () => {
  const server = await feedServer();
  server.list(server.serve('/eas/1?pin=hush', answer(500)).replace('//', '//user:hush@'));
  server.list('/eas/2?pin=hush&broken');
  const { poll, faults } = watch(server);
  await poll();
  expect(faults).toEqual([expect.stringContaining('/eas/2'), expect.stringContaining('/eas/1')]);
  expect(faults.join()).not.toContain('hush');
});

test('reads a long index, or one with a long entry, as it does any other', async () => {
  const entry = (id, filler = '') => `<entry><id>${id}</id><link href="/${id}"/>${filler}</entry>`;
  const read = (xml) => readIndex(Buffer.from(xml), new URL('http://feed.invalid/feed'));
  const plain = await read(`<feed>${entry(1)}${entry(2)}</feed>`);
  expect(await read(`<feed>${entry(1)}${entry(2, '<b>1</b>'.repeat(9000))}</feed>`)).toEqual(plain);
  expect(await read(`<feed>${entry(1)}${' '.repeat(3e6)}${entry(2)}</feed>`)).toEqual(plain);
  await expect(read(`<feed>${entry(1)}${' '.repeat(3e6)}`)).rejects.toThrow('it is cut short');
});

test('says nothing after it is closed', async () => {
  const server = await feedServer();
  const path = server.publish(() => {});
  const { feed, documents, faults } = watch(server);
  const polled = feed.pollNow();
  await until(() => asked(server, path).length);
  feed.close();
  await polled;
  expect([...documents, ...faults]).toEqual([]);
});

describe('an index', () => {
  const read = (text) => readIndex(Buffer.from(text), new URL('http://feed.invalid/rest/feed'));
  const entry = (n, links = `<link href="eas/${n}"/>`) =>
    `<entry><id>${n}</id><updated>2026-03-04T00:00:0${n}Z</updated>${links}</entry>`;

  test('gives the CAP link of each entry, oldest first, whatever its prefix and encoding', async () => {
    const text = atom(
      entry(2, '<link href="/page"/><link type="application/cap+xml" href="/2.cap?a=1&amp;b=2"/>') +
        entry(1) +
        entry(3),
    );
    const prefixed = text.replace(/<(\/?)/g, '<$1a:').replace('xmlns=', 'xmlns:a=');
    for (const saved of [text, prefixed, Buffer.from(`\ufeff${text}`, 'utf16le')]) {
      expect((await read(saved)).entries.map(({ url }) => url.replace('http://feed.invalid', ''))).toEqual([
        '/rest/eas/1',
        '/2.cap?a=1&b=2',
        '/rest/eas/3',
      ]);
    }
  });

  test('loses only the entries that are malformed', async () => {
    const { entries, faults } = await read(
      atom(
        entry(1, '<title>a & <b</title>') +
          entry(2, '') +
          entry(3).replace('</entry>', '') +
          entry(4, '<a>'.repeat(40)) +
          entry(5),
      ),
    );
    expect(entries.map(({ url }) => url.at(-1))).toEqual(['5']);
    expect(faults).toHaveLength(4);
  });

  test('is refused past 5,000 entries', async () => {
    await expect(read(atom(entry(1).repeat(5001)))).rejects.toThrow('more than 5000 entries');
  });
});

describe('a feed that answers and can bring no alert', () => {
  test('is down while every entry fails', async () => {
    const server = await feedServer();
    const path = server.publish(answer(500));
    const { poll, states } = watch(server);
    await poll(4);
    expect(states).toEqual([expect.stringMatching(/^down: .*none of its alerts can be fetched: .*500/)]);
    server.serve(path, capXml());
    await poll();
    expect(states.slice(1)).toEqual(['up']);
  });

  test("is down if it is IPAWS's check for changes", async () => {
    const server = await feedServer();
    const url = server.serve('/rest/update?pin=1', atom('<updated>2026-03-04T17:00:00.000Z</updated>'));
    const { poll, states } = watch(server, { url });
    await poll(2);
    expect(states).toEqual([expect.stringMatching(/^down: .*Change that to \/feed/)]);
  });
});

describe("IPAWS's list of recent alerts", () => {
  const PATH = '/rest/eas/recent/2026-03-04T17:00:00Z';
  const list = (alerts, more = '') =>
    `<?xml version="1.0"?><ns1:alerts xmlns:ns1="http://gov.fema.ipaws.services/feed"${more}>${alerts.join('\n')}</ns1:alerts>`;

  test('gives each alert once, oldest first, with its signature intact', async (context) => {
    needs(context, 'openssl');
    const { sign, roots } = testAuthority();
    const alerts = [1, 3, 2].map((minute) =>
      sign(capXml({ sent: Date.UTC(2026, 2, 4, 17, minute), description: 'Señal' })),
    );
    const server = await feedServer();
    const { documents, states, poll } = watch(server, { url: server.serve(PATH, list(alerts)) });
    await poll(2);
    expect(documents).toEqual([alerts[0], alerts[2], alerts[1]]);
    expect(documents.map((xml) => convert(xml, { roots }).signature)).toEqual(['trusted', 'trusted', 'trusted']);
    expect(states).toEqual(['up']);
  });

  test('gives an alert the namespace that the list declares for it', async (context) => {
    needs(context, 'openssl');
    const { sign, roots } = testAuthority();
    const declaration = ' xmlns="urn:oasis:names:tc:emergency:cap:1.2"';
    const bytes = Buffer.from(list([sign(capXml()).replace(declaration, '')], declaration));
    const { entries } = await readIndex(bytes, new URL('http://feed.invalid/'));
    expect(convert(entries[0].document, { roots })).toMatchObject({ result: 'accepted', signature: 'trusted' });
  });

  test('loses no other alert to a broken one, and is up when empty', async () => {
    const server = await feedServer();
    const { documents, states, poll } = watch(server, { url: server.serve(PATH, list([])) });
    await poll();
    expect(states).toEqual(['up']);
    server.serve(PATH, list([capXml().slice(0, 200), capXml()]));
    await poll();
    expect(documents.map((xml) => convert(xml).result).sort()).toEqual(['accepted', 'rejected']);
  });

  test.for(['', '/', '/{timestamp}'])('at /recent%s is asked for the last day', (ending) => {
    const feed = new URL(`https://feed.invalid/eas/recent${ending}?pin=1`).href;
    expect(indexAddress(feed, Date.UTC(2026, 2, 5, 17))).toBe(
      'https://feed.invalid/eas/recent/2026-03-04T17:00:00Z?pin=1',
    );
  });
});

describe("a feed's query", () => {
  const QUERY = '?pin=s3cr%2Bt';

  async function withPin() {
    const server = await feedServer();
    return { server, ...watch(server, { url: server.serve(`/feed${QUERY}`, server.index), allowPrivate: true }) };
  }

  test('goes to its own entries, beside what they have, and to no other server', async () => {
    const other = await feedServer();
    const { server, documents, poll } = await withPin();
    server.list(server.serve(`/a${QUERY}`, capXml()).replace(QUERY, ''));
    server.list(server.serve('/b?n=1&pin=s3cr%2Bt', capXml()).replace(/&.*/, ''));
    server.list(server.serve('/c?pin=own', capXml()));
    server.list(other.serve('/d', capXml()));
    server.serve(`/e${QUERY}`, answer(302, '', { location: other.serve('/f', capXml()) }));
    server.list('/e');
    await poll();
    expect(documents).toHaveLength(5);
    expect(JSON.stringify(other.requests)).not.toContain('s3cr');
  });

  test("is taken out of an entry's redirect that repeats it for another server", async () => {
    const other = await feedServer();
    const { server, documents, poll } = await withPin();
    const location = `${other.serve('/moved?n=1', capXml())}&pin=s3cr%2bt`;
    server.serve(`/a${QUERY}`, answer(302, '', { location }));
    server.list('/a');
    await poll();
    expect(JSON.stringify(other.requests)).not.toContain('s3cr');
    expect(documents).toHaveLength(1);
  });

  test('is left off for an entry that refuses it', async () => {
    const { server, documents, poll } = await withPin();
    server.serve(`${server.publish(capXml())}${QUERY}`, answer(400));
    await poll();
    expect(documents).toHaveLength(1);
  });

  test('is in no reason, though the server repeats it', async () => {
    const { server, states, faults, poll } = await withPin();
    server.serve(`/a${QUERY}`, answer(302, '', { location: `http://[${QUERY}` }));
    server.list('/a');
    await poll();
    server.serve(`/feed${QUERY}`, 'Wrong: s3cr+t, in /feed?pin=s3cr%2Bt');
    await poll(3);
    expect([...faults, ...states]).toEqual([expect.stringContaining('not a URL'), expect.stringContaining('Wrong')]);
    expect([...faults, ...states].join()).not.toMatch(/s3|pin=\w/);
  });
});
