// The longest that each kind of heavy work holds up the box's loop. Run: npx tsx test/bench/stalls.ts [years of log]
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { wavBytes } from '../../src/audio/write.js';
import { loadStationAudio } from '../../src/box/air/station-audio.js';
import { openControl } from '../../src/box/operator/control-socket.js';
import { stationReport } from '../../src/box/records/report.js';
import { Rehearsal } from '../../src/box/rehearsal/rehearsal.js';
import { readIndex } from '../../src/cap/feed-index.js';
import { loadConfig } from '../../src/config/load.js';
import { DATABASE, SAFETY_COPY } from '../../src/journal/files.js';
import { Journal } from '../../src/journal/journal.js';
import { reportText } from '../../src/journal/printout.js';
import { DAY_MS } from '../../src/same/time.js';
import { lastPeriod } from '../../src/station/periods.js';
import { Credentials } from '../../src/web/credentials.js';
import { serve } from '../../src/web/serve.js';
import { capXml, signAlert } from '../support/cap.js';
import { header, stationYaml, studio } from '../support/rehearsal.js';
import { fill, INPUTS } from './busy-station.js';

const RATE = 48_000;
const DAYS = Math.round(Number(process.argv[2] ?? 1) * 365.25);
const FIRST = Date.parse('2026-01-01T00:00Z');
const START = FIRST + DAYS * DAY_MS;
const LONG_SECONDS = 112;
const PASSWORD = 'q7x-3zk9-vv2j-81pw';
const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');
const COUNTIES = ['001', '003', '005', '007', '009', '011', '013', '015', '017', '019', '021', '023'];

/** CPU time where that is less than the time that passed, so that other programs do not count. */
async function measure(name, work) {
  const clocks = () => [performance.now(), Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1000];
  const began = clocks();
  let isDone = false;
  let longestMs = 0;
  const working = nextTurn()
    .then(work)
    .finally(() => (isDone = true));
  for (let last = began; !isDone;) {
    await nextTurn();
    const now = clocks();
    longestMs = Math.max(longestMs, Math.min(now[0] - last[0], now[1] - last[1]));
    last = now;
  }
  await working;
  console.log(`| ${name} | ${longestMs.toFixed(0)} | ${(performance.now() - began[0]).toFixed(0)} |`);
}

const folder = mkdtempSync(join(tmpdir(), 'endec-bench-'));
const file = (name) => join(folder, name);
const { alert, voice } = studio(RATE);
const speech = (seconds, rate) => wavBytes(studio(rate).voice(seconds), rate);
writeFileSync(file('before.wav'), speech(29, 44_100));
const openssl = `req -x509 -newkey rsa:2048 -nodes -subj /CN=Bench -keyout key.pem -out cert.pem`;
execFileSync('openssl', openssl.split(' '), { cwd: folder, stdio: 'ignore' });
const signer = { key: readFileSync(file('key.pem'), 'utf8'), pem: readFileSync(file('cert.pem'), 'utf8') };
const changes = {
  station: { area: '016000' },
  inputs: INPUTS.map((name) => ({ name, device: name })),
  output: { before: 'before.wav' },
  devices: { rate: RATE },
  feeds: [{ name: 'ipaws', url: 'http://feed.invalid/feed', accept: ['untrusted', 'unsigned'] }],
  rules: [{ events: ['DMO'], action: 'manual' }],
  console: { port: 0 },
};
writeFileSync(file('station.yaml'), stationYaml(changes));
const config = loadConfig(file('station.yaml'));
const journal = Journal.open(config.data);
fill(journal, FIRST, DAYS);

// Twelve short alerts fill the memory, so the three long copies that follow are kept on the disk alone.
const dmo = (county, seconds) =>
  wavBytes(alert(header('DMO', { issued: START, locations: [`016${county}`] }), { seconds }), RATE);
const recordings = [
  ...COUNTIES.map((county, n) => ({ input: INPUTS[n % 6], source: dmo(county, 1), atMs: n < 6 ? 0 : 25_000 })),
  ...INPUTS.slice(0, 3).map((input, n) => ({ input, source: dmo('027', LONG_SECONDS), atMs: 50_000 + 1000 * n })),
];
const rehearsal = await Rehearsal.open(config, { start: START, recordings, documents: [], onEntry() {} }, journal);
const token = await new Credentials(config.data).addToken('bench', 'operator', 'bench');
await new Credentials(config.data).setPassword(PASSWORD, 'bench');
const control = await openControl(config.data, rehearsal.box.panel, () => {});
const server = await serve({ panel: rehearsal.box.panel, journal, config });
const settle = () => rehearsal.runUntil(rehearsal.elapsedMs);

const endec = (...args) => promisify(execFile)(process.execPath, [MAIN, ...args], { cwd: folder });

/** Not by `fetch`, which would copy the body on this same loop. */
async function ask(path, body?) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const asking = request(`${server.url}api/${path}`, { method: body ? 'POST' : 'GET', headers, agent: false });
  const [response] = await once(asking.end(body), 'response');
  if (response.statusCode !== 200) throw new Error(`${path}: ${(await response.toArray()).join('')}`);
  await finished(response.resume());
}

async function index(name, bytes) {
  await measure(name, () => readIndex(bytes, new URL(config.feeds[0].url)));
}

async function originate(name, duration, message) {
  const body = Buffer.from(JSON.stringify({ event: 'DMO', duration, ...message }));
  await measure(name, () => ask('alerts', body));
}

async function receive(name, xml) {
  const bytes = Buffer.from(xml);
  await measure(`${name}: reading it`, () => rehearsal.box.feed(config.feeds[0]).document(bytes));
  await measure(`${name}: its audio`, settle);
}

try {
  await rehearsal.runUntil(200_000);
  await ask('status');
  console.log('| Work | Longest delay, ms | In all, ms |\n|---|---|---|');
  const held = rehearsal.box.panel.status().held.at(-1).alert;
  await measure('Preview of three copies, from the disk', () => ask(`alerts/${held}/audio/preview`));
  await measure('The same, from memory', () => ask(`alerts/${held}/audio/preview`));
  await originate('Originate, 24 MB of WAV', '15m', {
    audio: wavBytes(voice(240), 2 * RATE + 8000).toString('base64'),
  });
  await originate('Originate, WAV at 8 kHz', '30m', { audio: speech(LONG_SECONDS, 8000).toString('base64') });
  writeFileSync(file('large.wav'), wavBytes(voice(660), 6 * RATE));
  await measure('Originate by command, 63 MB of WAV', () =>
    endec('originate', 'DMO', '--duration', '1h', '--audio', 'large.wav'),
  );
  await originate('Originate, 250 words', '45m', { say: 'This is only a test. '.repeat(50) });
  const cap = (county, fields) => capXml({ sent: START, locations: [`016${county}`], ...fields });
  await receive(
    'Signed CAP, 300 words',
    signAlert(cap('031', { description: 'This is only a test. '.repeat(60) }), signer),
  );
  const audio = { bytes: speech(LONG_SECONDS, 24_000), mimeType: 'audio/x-ipaws-audio-wav' };
  await receive('Signed CAP, 7 MB with a recording', signAlert(cap('033', { audio }), signer));
  const parameters = { filler: Array(3200).fill('filler') };
  await receive('Signed CAP, 19,000 tags', signAlert(cap('035', { parameters }), signer));
  const namespaces = (count) => Array.from({ length: count }, (_, n) => ` xmlns:n${n}="urn:${n}"`).join('');
  const nested = (count, inner) => `<a${namespaces(count)}>`.repeat(6) + inner + '</a>'.repeat(6);
  const stuffed = (county, filler) => {
    const twice = signAlert(cap(county), signer).replace(/<Signature.*<\/Signature>/s, '$&$&');
    return twice.replace('</info>', `${filler}</info>`);
  };
  const worst = nested(150, `${'<n0:b/>'.repeat(19_700)}${'&#38;'.repeat(150_000)}${'\n'.repeat(7e6)}`);
  await receive('CAP at every limit, signed twice', stuffed('037', worst));
  const light = nested(12, `${'<n0:b>1</n0:b>'.repeat(920)}${'\n'.repeat(100_000)}`);
  await receive('The worst CAP that is read on the loop', stuffed('043', light));
  const entry = (filler) => `<entry><id>1</id><link href="/1"/>${filler}</entry>`;
  const atom = (entries, coding?) => Buffer.from(`<feed xmlns="http://www.w3.org/2005/Atom">${entries}</feed>`, coding);
  const wordy = entry(`<summary>${'Prueba del señal. '.repeat(170)}</summary>`).repeat(5000);
  await index('A feed of 5,000 entries, 16 MB', atom(wordy));
  await index('The same, in Windows-1252', atom(wordy, 'latin1'));
  await index('A feed with an entry of 19,000 tags', atom(entry('<b>1</b>'.repeat(9500))));
  await index('A list of two alerts of 7 MB', Buffer.from(`<alerts>${cap('041', { audio }).repeat(2)}</alerts>`));
  const day = (ago) => new Date(START - ago * DAY_MS).toISOString().slice(0, 10);
  await measure("A month's report", () => ask(`report?period=month&date=${day(40)}`));
  await measure("The weekly mail's report", () =>
    reportText(stationReport(journal, config, lastPeriod('week', START, config.station.timezone), START)),
  );
  await measure("A month's export", () => ask(`log/export?from=${day(31)}`));
  await measure('500 alerts of the log', () => ask('alerts?limit=500'));
  await measure('Two filters that never meet', () => ask('log?event=RWT&type=transmit'));
  await measure('A word and a filter that never meet', () => ask('log?search=weekly&type=note'));
  await measure('Five common words', () => ask('log?search=required+weekly+test+ada+id'));
  await measure('One letter', () => ask('log?search=a'));
  await measure('32 letters and digits', () => ask(`log?search=${[...'0123456789abcdefghijklmnopqrstuv'].join('+')}`));
  await measure('32 common words and a filter', () => ask(`log?type=note&search=${'test+'.repeat(32)}`));
  await measure('Everything since the first day', () => ask(`log?from=${day(DAYS)}`));
  await measure("An alert's story", () => ask('alerts/a30-0/story'));
  await measure('A search for a place', () => ask('places?text=a'));
  await measure('A place that is not known', () =>
    ask('preview?event=DMO&locations=Washingtom+County,+Idaho').catch(() => {}),
  );
  await measure('Sign in', () => ask('sign-in', JSON.stringify({ password: PASSWORD })));
  const recording = dmo('001', LONG_SECONDS);
  await measure('Decode an upload', () => ask('decode', recording));
  await measure('A backup', () => endec('backup', 'backup.tgz'));
  await measure("The journal's check", () => rehearsal.box.records.check());
  utimesSync(join(config.data, DATABASE), 0, 0);
  await measure('The same, after another program touched the file', () => rehearsal.box.records.check());
  rmSync(join(config.data, SAFETY_COPY));
  await measure('The same, with the safety copy deleted', () => rehearsal.box.records.check());
  await measure('A note', () => ask('notes', JSON.stringify({ text: 'Receivers checked' })).then(settle));
  await measure('Reload, with an announcement of 29 s', () => loadStationAudio(loadConfig(config.file)));
  mkdirSync(join(config.data, 'audio'), { recursive: true });
  for (let n = 0; n < 5000; n++) {
    const path = join(config.data, 'audio', `old-${n}-heard.wav`);
    writeFileSync(path, 'old');
    utimesSync(path, 0, 0);
  }
  await measure('Prune 5,000 recordings', () => rehearsal.box.records.pruneAudio(DAY_MS));
  await measure('Restart, with all of these waiting', () => rehearsal.boot(journal) && settle());
} finally {
  control.close();
  await server.close();
  journal.close();
  rmSync(folder, { recursive: true, force: true });
}
