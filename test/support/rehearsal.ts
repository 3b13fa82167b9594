// Runs the real box on a simulated clock, in the test's own process. Times are in seconds from the start.
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { concat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { loadStationAudio } from '../../src/box/air/station-audio.js';
import { parseConfig } from '../../src/config/load.js';
import { Rehearsal } from '../../src/box/rehearsal/rehearsal.js';
import { Journal } from '../../src/journal/journal.js';
import { attentionSamples, burstSamples } from '../../src/modem/encoder.js';
import { Receiver } from '../../src/modem/receiver.js';
import { formatHeader, parseHeader } from '../../src/same/header.js';
import { stampOf } from '../../src/same/time.js';
import { scratch } from './cli.js';
import { timeline, words } from './words.js';

export const RATE = 8000;
/** A Wednesday, 10:00 in Boise. */
export const START = Date.parse('2026-03-04T17:00:00Z');

const STATION = {
  version: 1,
  station: { id: 'KXXX/FM', timezone: 'America/Boise', area: ['016001', '016027'] },
  inputs: ['lp1', 'nwr', 'state'].map((name) => ({ name, device: name })),
  output: { device: 'air' },
  devices: { rate: RATE },
  rules: [
    { events: ['TOR', 'FFW', 'DMO'], action: 'auto' },
    { events: ['SVR'], action: 'timed', hold: '5m' },
    { events: ['SVA'], action: 'manual' },
  ],
};

/** The station above as YAML, with some keys replaced. `station` and `output` are merged. */
export function stationYaml(changes = {}) {
  const output = 'output' in changes && !changes.output ? undefined : { ...STATION.output, ...changes.output };
  return stringify({ ...STATION, ...changes, station: { ...STATION.station, ...changes.station }, output });
}

export function header(event: string, { issued = START, ...fields } = {}) {
  return formatHeader({
    originator: 'WXR',
    event,
    locations: ['016001'],
    duration: '0100',
    sender: 'KYYY/AM',
    ...fields,
    issued: stampOf(issued),
  });
}

/** The pieces of a broadcast at one rate. */
export function studio(rate = RATE, levelDbfs = -6) {
  const pause = (seconds = 1) => new Float32Array(Math.round(seconds * rate));
  const bursts = (text, count = 3) =>
    concat(Array.from({ length: count }, () => [burstSamples(text, rate, levelDbfs), pause()]).flat());
  const tone = (kind = 'two-tone', seconds = 8) => attentionSamples(kind, seconds, rate, levelDbfs);
  const voice = (seconds, speaker = 1) => words(speaker, seconds, rate, 10 ** (levelDbfs / 20) / 2);
  /** With no `seconds` of voice it is header and EOM alone. */
  const alert = (text, { seconds = 0, speaker = 1, eom = true } = {}) =>
    concat([
      bursts(text),
      ...(seconds > 0 ? [tone(), pause(), voice(seconds, speaker), pause()] : []),
      ...(eom ? [bursts('NNNN')] : []),
    ]);
  return { pause, bursts, tone, voice, alert, join: (...parts) => concat(parts) };
}

export const { alert } = studio();

/** Headers and EOMs as our own receiver reads them. */
export function decodeAir(samples, rate) {
  const receiver = new Receiver(rate);
  return [...receiver.push(samples), ...receiver.flush()].filter(({ type }) => type === 'header' || type === 'eom');
}

/**
 * `config`: changes for `stationYaml`, or whole YAML. `plays`: `[input, samples, at, rate]`. `caps`: `[feed, xml, at]`.
 * `disk` keeps a real journal, which `crash` needs. `record: false` keeps no audio, for days and weeks.
 */
export async function stage({
  config = {},
  start = START,
  plays = [],
  caps = [],
  disk = false,
  record = true,
  folder = scratch(),
} = {}) {
  const settings = parseConfig(typeof config === 'string' ? config : stationYaml(config), join(folder, 'station.yaml'));
  const { rate } = settings.devices;
  const entries = [];
  const chunks = [];
  let journal = disk ? Journal.open(settings.data) : Journal.memory();
  const rehearsal = await Rehearsal.open(
    settings,
    {
      start,
      recordings: plays.map(([input, samples, at = 0, ownRate = RATE]) => ({
        input,
        source: wavBytes(samples, ownRate),
        atMs: at * 1000,
      })),
      documents: caps.map(([feed, xml, at = 0]) => ({ feed, bytes: Buffer.from(xml), atMs: at * 1000 })),
      onEntry: (entry) => entries.push({ ...entry, second: rehearsal.elapsedMs / 1000 }),
      onAir: record ? (samples) => void chunks.push(samples) : undefined,
    },
    journal,
  );
  onTestFinished(() => journal.close());

  const scene = {
    rehearsal,
    config: settings,
    rate,
    /** Each also has the `second` at which it was logged. */
    entries,
    get journal() {
      return journal;
    },
    get box() {
      return rehearsal.box;
    },
    get air() {
      return concat(chunks);
    },
    until: (seconds) => rehearsal.runUntil(Math.round(seconds * 1000)).then(() => scene),
    order: (order) => rehearsal.box.panel.order(order, 'tester'),
    status: () => rehearsal.box.panel.status(),
    /** Entries with these fields. `event` is matched against the header's. */
    all: ({ event, ...fields }) =>
      entries.filter(
        (entry) =>
          (!event || parseHeader(entry.header ?? '').event === event) &&
          Object.entries(fields).every(([key, value]) => entry[key] === value),
      ),
    /** Such as `['TOR relay', 'RWT log']`. */
    decisions: () =>
      scene.all({ type: 'decision' }).map((entry) => `${parseHeader(entry.header).event} ${entry.action}`),
    alarms: () => scene.all({ type: 'alarm', state: 'raised' }).map(({ kind }) => kind),
    heard: () => decodeAir(scene.air, rate),
    /** What a receiver makes of the output, such as `['TOR', 'EOM']`. */
    aired: () => scene.heard().map((event) => (event.type === 'eom' ? 'EOM' : parseHeader(event.header).event)),
    timeline: () => timeline(scene.air, rate),
    /** `changed` is as `stage`'s `config`. */
    async reload(changed) {
      const reloaded = parseConfig(stationYaml(changed), settings.file);
      scene.box.configure(reloaded, await loadStationAudio(reloaded));
    },
    /** The output loses what was queued, and is back after `seconds`. */
    async dropOutput(seconds) {
      rehearsal.air.reset();
      scene.box.output.down('unplugged');
      await scene.until(rehearsal.elapsedMs / 1000 + seconds);
      scene.box.output.up();
    },
    /** The box stands still while its output plays on. Its inputs' audio waits for it. */
    async stall(seconds) {
      const { box } = rehearsal;
      const held = [];
      box.tick = () => {};
      rehearsal.air.isBoxSilent = true;
      for (const input of box.inputs) input.samples = input.silence = (...audio) => held.push([input, audio]);
      await scene.until(rehearsal.elapsedMs / 1000 + seconds);
      delete box.tick;
      rehearsal.air.isBoxSilent = false;
      for (const input of box.inputs) for (const name of ['samples', 'silence']) delete input[name];
      box.tick();
      for (const [input, audio] of held) input[audio.length === 1 ? 'silence' : 'samples'](...audio);
    },
    /** The power fails, and the box starts again at once, or after `offSeconds` in which no recording plays. */
    crash(offSeconds = 0) {
      if (disk) journal.close();
      if (disk) journal = Journal.open(settings.data);
      if (record) chunks.push(new Float32Array(Math.round(offSeconds * rate)));
      rehearsal.elapsedMs += offSeconds * 1000;
      rehearsal.boot(journal);
    },
  };
  return scene;
}

/** Sets a stage and runs it for `seconds`. */
export async function rehearse(seconds: number, options) {
  return (await stage(options)).until(seconds);
}
