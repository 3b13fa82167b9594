// The box's state for Prometheus. Counters start from 0 with the box.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import type { FastifyInstance } from 'fastify';
import { Counter, Gauge, Registry } from 'prom-client';
import type { FrontPanel } from '../box/operator/front-panel.js';
import type { Status } from '../box/operator/messages.js';
import { ALARM_KINDS } from '../station/alarms.js';
import type { Streams } from './streams.js';

/** The loop is tried this often, so a delay may read this much too short. Each try wakes the process. */
const LOOP_PROBE_MS = 50;

type LabeledValue = [labels: Record<string, string>, value: number | boolean];

interface GaugeDefinition {
  help: string;
  labelNames?: string[];
  /** Nothing if this station has no such thing. */
  read(status: Status): LabeledValue[] | number | boolean | undefined;
}

const GAUGES: Record<string, GaugeDefinition> = {
  on_air: { help: '1 while an alert is on air.', read: ({ onAir }) => onAir !== undefined },
  unattended: { help: '1 in unattended mode.', read: ({ unattended }) => unattended },
  output_up: { help: '1 while the output works.', read: ({ outputUp }) => outputUp },
  alerts_held: { help: 'Alerts that wait for a person or a countdown.', read: ({ held }) => held.length },
  alerts_queued: { help: 'Alerts that wait for their turn on air.', read: ({ queued }) => queued.length },
  alarms: { help: 'Alarms that are raised.', read: ({ alarms }) => alarms.length },
  alarm: {
    help: 'Alarms of a kind that are raised.',
    labelNames: ['kind'],
    read: ({ alarms }) => ALARM_KINDS.map((kind) => [{ kind }, alarms.filter((alarm) => alarm.kind === kind).length]),
  },
  source_up: {
    help: "1 while an input, a feed or a unit's feed works.",
    labelNames: ['source'],
    read: ({ inputs, feeds, units = [] }) =>
      [...inputs, ...feeds, ...units].map(({ name, up }) => [{ source: name }, up]),
  },
  source_last_test_timestamp_seconds: {
    help: 'When an input or feed last carried a test; 0 if never.',
    labelNames: ['source'],
    read: ({ inputs, feeds }) =>
      [...inputs, ...feeds].map(({ name, lastTest }) => [{ source: name }, lastTest ? Date.parse(lastTest) / 1000 : 0]),
  },
  input_level_dbfs: {
    help: "An input's peak level.",
    labelNames: ['source'],
    read: ({ inputs }) => inputs.map(({ name, levelDbfs }) => [{ source: name }, levelDbfs]),
  },
  programme_level_dbfs: { help: "The program's peak level.", read: ({ programmeDbfs }) => programmeDbfs },
  output_level_dbfs: { help: "The output's peak level.", read: ({ outputDbfs }) => outputDbfs },
};

export function metricsRoute(app: FastifyInstance, panel: FrontPanel, streams: Streams): void {
  const registry = new Registry();
  const registers = [registry];
  const loop = monitorEventLoopDelay({ resolution: LOOP_PROBE_MS });
  loop.enable();
  app.addHook('onClose', async () => void loop.disable());
  const measures: Record<string, GaugeDefinition> = {
    ...GAUGES,
    streams: { help: 'Open event and audio streams.', read: () => streams.count },
    resident_memory_bytes: { help: "Memory of the box's main process.", read: () => process.memoryUsage.rss() },
    loop_delay_max_seconds: {
      help: "The longest that the box's loop has been held up since the start.",
      read: () => Math.max(0, loop.max / 1e6 - LOOP_PROBE_MS) / 1000,
    },
  };
  const gauges = Object.entries(measures).map(([name, { help, labelNames = [], read }]) => ({
    gauge: new Gauge({ name: `endec_${name}`, help, labelNames, registers }),
    read,
  }));

  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name: `endec_${name}_total`, help, labelNames, registers });
  const headers = counter('headers', 'Headers heard.', 'source', 'validation');
  const documents = counter('cap_alerts', 'CAP alerts fetched.', 'source', 'result');
  const decisions = counter('decisions', 'Decisions made.', 'action');
  const transmissions = counter('transmissions', 'Transmissions ended.', 'outcome');
  // A series that first appears at 1 shows no increase.
  for (const action of ['relay', 'hold', 'log']) decisions.inc({ action }, 0);
  for (const outcome of ['complete', 'aborted', 'interrupted']) transmissions.inc({ outcome }, 0);
  const { inputs, feeds } = panel.status();
  for (const { name: source } of inputs) {
    for (const validation of ['valid', 'recovered', 'unverified']) headers.inc({ source, validation }, 0);
  }
  for (const { name: source } of feeds) {
    for (const result of ['accepted', 'ignored', 'rejected']) documents.inc({ source, result }, 0);
  }

  const stop = panel.onEntry((entry) => {
    if (entry.type === 'header') headers.inc({ source: entry.input, validation: entry.validation });
    else if (entry.type === 'cap') documents.inc({ source: entry.input, result: entry.result });
    else if (entry.type === 'decision') decisions.inc({ action: entry.action });
    else if (entry.type === 'transmit' && entry.outcome) transmissions.inc({ outcome: entry.outcome });
  });
  app.addHook('onClose', async () => stop());

  app.get('/api/metrics', async (_, reply) => {
    const status = panel.status();
    for (const { gauge, read } of gauges) {
      const readings = read(status) ?? NaN;
      gauge.reset();
      for (const [labels, value] of Array.isArray(readings) ? readings : [[{}, readings] as LabeledValue]) {
        gauge.set(labels, Number(value));
      }
    }
    return reply.type(registry.contentType).send(await registry.metrics());
  });
}
