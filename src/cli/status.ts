import type { Command } from 'commander';
import type { AlertStatus, Status } from '../box/operator/messages.js';
import { printable } from '../same/text.js';
import { formatDuration } from '../same/time.js';
import { boxCommand, type BoxFlags, dataFolder } from './order.js';

function statusLines({
  station,
  time,
  unattended,
  outputUp,
  outputDbfs,
  programmeDbfs,
  onAir,
  queued,
  held,
  inputs,
  feeds,
  alarms,
}: Status): string[] {
  const wait = ({ airsAt }: AlertStatus): string =>
    airsAt ? `airs in ${formatDuration(Math.max(0, Date.parse(airsAt) - Date.parse(time)))}` : 'waits for you';
  const rows = [
    ...(onAir ? [['ON AIR', `${onAir.alert}  ${onAir.text}`]] : []),
    ...queued.map(({ alert, text }) => ['queued', `${alert}  ${text}`]),
    ...held.map((item) => ['held', `${item.alert}  ${wait(item)}  ${item.text}`]),
    ...alarms.map(({ kind, subject, reason, seenBy }) => [
      'ALARM',
      `${kind}${subject ? ` (${subject})` : ''}: ${reason}${seenBy ? ` (seen by ${seenBy})` : ''}`,
    ]),
    ...inputs.map(({ name, up, levelDbfs, airMonitor }) => [
      airMonitor ? 'monitor' : 'input',
      `${name}: ${up ? `${Math.round(levelDbfs)} dBFS` : 'down'}`,
    ]),
    ...Object.entries({ programme: programmeDbfs, output: outputDbfs }).flatMap(([name, dbfs]) =>
      dbfs === undefined ? [] : [['level', `${name}: ${Math.round(dbfs)} dBFS`]],
    ),
    ...feeds.map(({ name, up }) => ['feed', `${name}: ${up ? 'up' : 'down'}`]),
  ];
  return [
    `${station}: ${unattended ? 'unattended' : 'attended'}, ${outputUp ? 'output up' : 'no output'}`,
    ...rows.map(([label, text]) => `${label.padEnd(8)}${printable(text)}`),
  ];
}

export function register(program: Command): void {
  boxCommand(program, 'status', 'show what the running box holds and airs, its inputs and its alarms').action(
    async (options: BoxFlags) => {
      const { askStatus } = await import('../box/operator/control-socket.js');
      const status = await askStatus(await dataFolder(options));
      console.log(options.json ? JSON.stringify({ type: 'status', ...status }) : statusLines(status).join('\n'));
    },
  );
}
