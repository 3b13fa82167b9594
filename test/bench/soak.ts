// npm run soak -- [length] [backend]. docs/audio.md says what it does and when it fails.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { toFloat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { loadConfig } from '../../src/config/load.js';
import { Journal } from '../../src/journal/journal.js';
import { encodeAlert } from '../../src/modem/encoder.js';
import { buildHeader } from '../../src/same/originate.js';
import { DAY_MS, MINUTE_MS, parseDuration } from '../../src/same/time.js';
import { Credentials } from '../../src/web/credentials.js';
import { startMonitor } from '../support/monitor.js';
import { lacking } from '../support/needs.js';
import { multimon } from '../support/outside.js';
import { cpuSeconds, descendants, memoryMb, residentMb } from '../support/processes.js';
import { RIG_NEEDS, RIG_RATE, startRig } from '../support/rig.js';
import { fill } from './busy-station.js';

const MUSIC = '/usr/share/asterisk/moh';
const PROMPTS = '/usr/share/asterisk/sounds/en_US_f_Allison';
const VOICE = join(PROMPTS, 'demo-thanks.wav');
const LONG_VOICE = ['instruct', 'congrats', 'echotest'].map((name) => join(PROMPTS, `demo-${name}.wav`));
const RECEIVERS = ['rx1', 'rx2', 'rx3'];
const VICTIMS = ['rx1', 'air', 'studio', 'rx2', 'rx3'];
const PLAYED_SECONDS = 58;
const OUTAGE_MS = 5000;
const REOPEN_MS = 5000;
const SAMPLE_MS = 2000;
const MOST_CPU = 0.1;
const MOST_MB = 250;
const MOST_SWING = 0.15;
const MOST_WAIT_MS = 250;
const POLL_MS = 50;
const LONG_SECONDS = 112;
const WARNING_SECONDS = 30;
const LOGGED_DAYS = 40;

const [length = '30m', backend = 'portaudio'] = process.argv.slice(2);
const minutes = Math.ceil(parseDuration(length) / MINUTE_MS);
const missing = lacking(...RIG_NEEDS, 'sox', 'multimon-ng', MUSIC, VOICE, backend === 'alsa' ? 'aplay' : 'naudiodon');
if (missing.length > 0)
  throw new Error(`the soak test needs ${missing.join(', ')}. .ci/install installs the Debian packages.`);

function read(paths, ...effects) {
  const bytes = execFileSync(
    'sox',
    [
      '-R',
      ...[paths].flat(),
      '-r',
      String(RIG_RATE),
      '-c',
      '1',
      '-b',
      '16',
      '-t',
      'raw',
      '-',
      ...effects,
      'norm',
      '-9',
    ],
    { maxBuffer: 2 ** 28 },
  );
  return toFloat(new Int16Array(new Uint8Array(bytes).buffer));
}

const tunes = readdirSync(MUSIC)
  .filter((name) => name.endsWith('.wav'))
  .map((name) => read(join(MUSIC, name), 'trim', '0', String(PLAYED_SECONDS)));
const message = read(VOICE);
const inputs = RECEIVERS.flatMap((device) =>
  [1, 2].map((channel) => ({ name: `${device}-${channel}`, device, channel })),
);
const config = `version: 1
station: { id: KXXX/FM, timezone: America/Boise, area: [016001] }
inputs: ${JSON.stringify(inputs)}
output: { device: air, program: studio }
devices: { backend: ${backend} }
rules: [{ events: [DMO], action: auto }, { events: [RMT], action: timed, hold: 10m }]
console: { port: 0 }
`;

const rig = await startRig([...RECEIVERS, 'studio', 'air']);
const folder = mkdtempSync(join(tmpdir(), 'endec-soak-'));
writeFileSync(join(folder, 'station.yaml'), config);
const { data } = loadConfig(join(folder, 'station.yaml'));
const journal = Journal.open(data);
const logBegan = Date.now() - (LOGGED_DAYS + 1) * DAY_MS;
fill(journal, logBegan, LOGGED_DAYS);
journal.close();
const token = await new Credentials(data).addToken('soak', 'operator', 'soak');
const box = await startMonitor(join(folder, 'station.yaml'), {
  env: rig.env,
  onEnd: (kill) => process.once('exit', kill),
});
const processes = () => [box.child.pid, ...descendants(box.child.pid)];
const total = (measure, pids = processes()) => pids.reduce((sum, pid) => sum + measure(pid), 0);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const range = (values) => `${Math.min(...values).toFixed(0)} to ${Math.max(...values).toFixed(0)} MB`;
const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** `whole` says that every device was running, since a killed one takes its process's memory with it. */
const readings = [];
let isWhole = true;
const sampler = setInterval(() => {
  const pids = processes();
  readings.push({ mb: total(memoryMb, pids), residentMb: total(residentMb, pids), whole: isWhole, load: loadavg()[0] });
}, SAMPLE_MS);

function headerOf(event, duration) {
  return buildHeader({ event, locations: ['016001'], duration, sender: 'KAAA/FM', issued: Date.now() });
}

/**
 * Music on every input, broken on two of different cards by one alert. At most one card is killed, so the alert always
 * has a way through.
 */
async function runMinute(minute, start) {
  const at = (ms) => sleep(Math.max(0, start + ms - performance.now()));
  const header = headerOf('DMO', minute % 2 ? '30m' : '15m');
  const alert = encodeAlert(header, { rate: RIG_RATE, message });
  const audio = inputs.map((_, index) => tunes[(index + minute) % tunes.length].slice());
  for (const index of [minute, minute + 3]) audio[index % inputs.length].set(alert, 2 * RIG_RATE);
  const recordings = [await rig.record('air')];
  RECEIVERS.forEach((card, index) => void rig.play(card, audio.slice(2 * index, 2 * index + 2)));
  void rig.play('studio', tunes.slice(0, 2));

  // Inputs die during the alert. The output dies after it, since its recording goes with it.
  const victim = VICTIMS[minute % VICTIMS.length];
  await at(victim === 'air' ? 42_000 : 10_000);
  isWhole = false;
  await rig.kill(victim);
  await sleep(OUTAGE_MS);
  await rig.restart(victim);
  if (victim === 'air') recordings.push(await rig.record('air'));
  else void rig.play(victim, tunes[0].subarray(0, 40 * RIG_RATE));

  await sleep(REOPEN_MS);
  isWhole = true;

  await at(55_000);
  const looped = recordings
    .at(-1)
    .samples()
    .subarray(-2 * RIG_RATE)
    .some((sample) => sample !== 0);
  await at(1000 * PLAYED_SECONDS);
  const parts = await Promise.all(recordings.map((recording) => recording.stop()));
  const heard = parts.flatMap((samples) => multimon({ samples, rate: RIG_RATE }));
  await at(MINUTE_MS);
  return { relay: header.replace('KAAA/FM', 'KXXX/FM'), heard, victim, looped };
}

async function ask(path, body?) {
  const { console: url } = await box.event({ type: 'ready' });
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const response = await fetch(`${url}api/${path}`, { method: body ? 'POST' : 'GET', headers, body });
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  return Buffer.from(await response.arrayBuffer());
}

/** Three long copies of one alert are held. Then a warning airs, and an operator asks for all that is heavy at once. */
async function runRush() {
  const long = read(LONG_VOICE, 'trim', '0', String(LONG_SECONDS));
  const audio = wavBytes(long, RIG_RATE).toString('base64');
  // Made beforehand, since time spent in this process would count as the box's.
  const origination = Buffer.from(JSON.stringify({ event: 'DMO', duration: '1h', audio }));
  const monthly = encodeAlert(headerOf('RMT', '1h'), { rate: RIG_RATE, message: long });
  await Promise.all(RECEIVERS.map((card, index) => sleep(1000 * index).then(() => rig.play(card, [monthly]))));
  const [held] = JSON.parse(await ask('status')).held;

  const header = headerOf('DMO', '45m');
  const relay = { type: 'transmit', header: header.replace('KAAA/FM', 'KXXX/FM') };
  void rig.play('rx1', [
    encodeAlert(header, { rate: RIG_RATE, message: long.subarray(0, WARNING_SECONDS * RIG_RATE) }),
  ]);
  await box.event({ ...relay, phase: 'start' });
  const [from, to] = [2, 32].map((days) => new Date(logBegan + days * DAY_MS).toISOString().slice(0, 10));
  // By then the warning's own voice is on air.
  const asked = sleep(16_000).then(() =>
    Promise.all([
      ask(`alerts/${held.alert}/audio/preview`),
      ask('alerts', origination),
      ask(`log/export?from=${from}&to=${to}`),
    ]).then(([preview]) => ({ previewSeconds: preview.length / 2 / RIG_RATE, wasOnAir: !hasEnded() })),
  );
  // Its failure is thrown below.
  asked.catch(() => {});
  const hasEnded = () => box.all({ ...relay, phase: 'end' }).length > 0;
  const waits = [];
  while (!hasEnded()) {
    const began = performance.now();
    await ask(waits.length % 2 ? 'status' : 'log?limit=10');
    waits.push(performance.now() - began);
    await sleep(POLL_MS);
  }
  const { previewSeconds, wasOnAir } = await asked;
  const { outcome } = await box.event({ ...relay, phase: 'end' });
  const loopMs = 1000 * Number(/^endec_loop_delay_max_seconds (.+)/m.exec(await ask('metrics'))[1]);
  return { waits, loopMs, outcome, isDone: wasOnAir && previewSeconds > LONG_SECONDS - 2 };
}

const results = [];
let cpu;
let rush;
try {
  const [start, cpuAtStart] = [performance.now(), total(cpuSeconds)];
  console.log('minute  killed  relays  EOM bursts  program  memory         CPU');
  for (let minute = 0; minute < minutes; minute++) {
    const [before, cpuBefore] = [performance.now(), total(cpuSeconds)];
    const firstReading = readings.length;
    const result = await runMinute(minute, start + minute * MINUTE_MS);
    const eoms = result.heard.filter((text) => text === 'NNNN').length;
    results.push({ ...result, eoms, readings: readings.slice(firstReading) });
    const share = (1000 * (total(cpuSeconds) - cpuBefore)) / (performance.now() - before);
    const cells = [
      minute + 1,
      result.victim,
      result.heard.length - eoms,
      eoms,
      result.looped ? 'on air' : 'SILENT',
      range(readings.slice(firstReading).map(({ mb }) => mb)),
      percent(share),
    ];
    console.log(cells.map((cell, index) => String(cell).padEnd([8, 8, 8, 12, 11, 15, 0][index])).join(''));
  }

  const [before, cpuBefore, firstReading] = [performance.now(), total(cpuSeconds), readings.length];
  rush = await runRush();
  rush.cpu = (1000 * (total(cpuSeconds) - cpuBefore)) / (performance.now() - before);
  rush.mb = readings.slice(firstReading).map(({ mb }) => mb);
  cpu = (1000 * (total(cpuSeconds) - cpuAtStart)) / (performance.now() - start);
} finally {
  clearInterval(sampler);
  await box.stop();
  await rig.stop();
  rmSync(folder, { recursive: true });
}

const timesHeard = ({ relay }) => results.flatMap(({ heard }) => heard).filter((text) => text.startsWith(relay)).length;
const faults = {
  missed: results.filter((result) => timesHeard(result) === 0).length,
  // multimon-ng may give a header that repeats only once, but it gives every EOM.
  doubled: results.filter((result) => timesHeard(result) > 1 || result.eoms > 3).length,
  'without an EOM': results.filter((result) => timesHeard(result) > 0 && result.eoms === 0).length,
  'not followed by program': results.filter(({ looped }) => !looped).length,
};
// The first minute fills each input's buffer, so it counts toward the peak only.
const settled = results.slice(Math.min(1, minutes - 1)).flatMap((result) => result.readings);
const steadyMb = settled.filter(({ whole }) => whole).map(({ mb }) => mb);
const swing = Math.max(...settled.map(({ mb }) => mb)) / Math.min(...steadyMb) - 1;
const peakMb = Math.max(...readings.map(({ mb }) => mb));
const isLight = peakMb <= MOST_MB && swing <= MOST_SWING && cpu <= MOST_CPU;
const isFaultless = Object.values(faults).every((count) => count === 0);
const longestWaitMs = Math.max(...rush.waits);
const isPrompt = longestWaitMs <= MOST_WAIT_MS && rush.outcome === 'complete' && rush.isDone;
const passed = isFaultless && isLight && isPrompt;
console.log(
  `\n${minutes} alerts through ${backend}: ${Object.entries(faults)
    .map(([fault, count]) => `${count} ${fault}`)
    .join(', ')}`,
);
console.log(
  `Memory (PSS): ${peakMb.toFixed(0)} MB at the most; once settled ${range(steadyMb)}, a swing of ${percent(swing)}`,
);
console.log(
  `Memory (RSS, which counts Node's code once for each process): ${range(settled.map((one) => one.residentMb))}`,
);
console.log(`CPU: ${percent(cpu)} of one core, all processes together, from the start to the end of the rush`);
console.log(
  `The rush: the warning was ${rush.outcome}, and the operator's work was ${rush.isDone ? '' : 'NOT '}done while it aired`,
);
console.log(`  The longest of ${rush.waits.length} requests waited ${longestWaitMs.toFixed(0)} ms`);
console.log(`  The loop's longest delay since the start was ${rush.loopMs.toFixed(0)} ms`);
console.log(`  It took ${percent(rush.cpu)} of one core, and ${range(rush.mb)}`);
console.log(`Load average: ${mean(readings.map(({ load }) => load)).toFixed(1)}`);
if (!isFaultless) console.error(box.events.map((event) => JSON.stringify(event)).join('\n'), box.stderr);
console.log(passed ? 'Passed' : 'FAILED');
process.exitCode = passed ? 0 : 1;
