// The box's peak memory when many CAP alerts need two minutes of speech each, and how long a tornado warning that comes
// last waits for its own. Run: npx tsx test/bench/speech-load.ts [monitor|rehearse] [auto|manual] [12|40]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { capXml } from '../support/cap.js';
import { descendants, memoryMb, peakResidentMb } from '../support/processes.js';
import { stationYaml } from '../support/rehearsal.js';
import { MAIN } from './usage.js';

const sentences = (count, one) => Array.from({ length: count }, (_, n) => one(n)).join(' ');
/** Each is longer than the crawl can hold, so the most is spoken that ever is, and then quickened and shortened. */
const TEXTS = {
  description: sentences(30, (n) => `Crews near mile ${n} report rising water and fallen trees across the road.`),
  instruction: sentences(12, (n) => `If you live in zone ${n}, leave now and go to the nearest high ground.`),
};
const SAMPLE_MS = 50;
/** A live box would take over an hour to air them all, and does the same for each. */
const LIVE_MS = 180_000;
const LATE_MS = 6000;

/** Each has a time of its own, so that none is a duplicate. */
function documents(count, now) {
  const one = (event, age) => capXml({ event, sent: now - age * 60_000, ...TEXTS });
  return [...Array.from({ length: count - 1 }, (_, age) => one('DMO', age)), one('TOR', 0)];
}

/** The last document is listed some seconds after the others were first asked for. */
async function feedOf(xmls) {
  let firstPoll;
  const server = createServer(({ url, headers }, response) => {
    if (url !== '/feed') return response.end(xmls[Number(url.slice(1))]);
    firstPoll ??= Date.now();
    const listed = Date.now() < firstPoll + LATE_MS ? xmls.slice(0, -1) : xmls;
    const entries = listed.map((_, n) => `<entry><id>${n}</id><link href="http://${headers.host}/${n}"/></entry>`);
    response.end(`<feed xmlns="http://www.w3.org/2005/Atom">${entries.join('')}</feed>`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

function rehearsalOf(xmls, folder, now) {
  const plays = xmls.flatMap((xml, n) => {
    writeFileSync(join(folder, `${n}.xml`), xml);
    return ['--play', `ipaws=${n}.xml@${n < xmls.length - 1 ? 1 : LATE_MS / 1000}s`];
  });
  return ['--start', new Date(now).toISOString(), '--for', '15m', ...plays];
}

async function measure(command, action, count) {
  const folder = mkdtempSync(join(tmpdir(), 'endec-bench-'));
  const now = Date.now();
  const xmls = documents(count, now);
  const server = await feedOf(xmls);
  const station = stationYaml({
    inputs: [],
    output: { device: undefined, command: ['sh', '-c', 'cat >/dev/null'] },
    devices: { rate: 48_000 },
    feeds: [
      { name: 'ipaws', url: `http://127.0.0.1:${server.address().port}/feed`, accept: 'unsigned', interval: '1s' },
    ],
    rules: [{ events: ['DMO', 'TOR'], action }],
  });
  writeFileSync(join(folder, 'station.yaml'), station);
  const isLive = command === 'monitor';
  const args = [MAIN, command, '--json', ...(isLive ? [] : rehearsalOf(xmls, folder, now))];
  const box = spawn(process.execPath, args, {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: isLive ? LIVE_MS : undefined,
  });
  const entries = [];
  const spoken = [];
  createInterface(box.stdout).on('line', (line) => {
    const entry = { ...JSON.parse(line), seenMs: performance.now() };
    entries.push(entry);
    if (entry.source === 'speech') spoken.push(entry);
  });
  let peakMb = 0;
  const sampler = setInterval(() => {
    const mb = descendants(box.pid).reduce((sum, pid) => sum + memoryMb(pid), peakResidentMb(box.pid));
    peakMb = Math.max(peakMb, mb);
  }, SAMPLE_MS);
  await once(box, 'close');
  clearInterval(sampler);
  server.close();
  rmSync(folder, { recursive: true });

  const warning = entries.find(({ type, header }) => type === 'cap' && header.includes('-TOR-'));
  const waitMs = spoken.find(({ alert }) => alert === warning?.alert)?.seenMs - warning?.seenMs;
  const cells = [command, action, count, spoken.length, peakMb.toFixed(0), (waitMs / 1000).toFixed(1)];
  console.log(`| ${cells.join(' | ')} |`);
}

const asked = (all) =>
  all.some((one) => process.argv.includes(one)) ? process.argv.filter((word) => all.includes(word)) : all;
console.log('| Command | Rule | Alerts | Spoken | Peak, MB | Wait for the warning, s |\n|---|---|---|---|---|---|');
for (const command of asked(['monitor', 'rehearse'])) {
  for (const action of asked(['auto', 'manual'])) {
    for (const count of asked(['12', '40'])) await measure(command, action, Number(count));
  }
}
