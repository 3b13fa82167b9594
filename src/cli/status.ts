import type { Command } from 'commander';
import type { AlertStatus, Status } from '../box/operator/messages.js';
import { printable } from '../same/text.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import { boxCommand, type BoxFlags, dataFolder } from './order.js';

function statusLines(status: Status): string[] {
  const { time, holdOff, onAir, queued, held, inputs, feeds, units = [], alarms } = status;
  const left = (until: string): string => formatDuration(Math.max(0, Date.parse(until) - Date.parse(time)));
  const wait = ({ airsAt, seconds }: AlertStatus): string => {
    const length = seconds === undefined ? '' : `, takes ${formatDuration(seconds * SECOND_MS)}`;
    return (airsAt ? `airs in ${left(airsAt)}` : 'waits for you') + length;
  };
  const rows = [
    ...(onAir ? [['ON AIR', `${onAir.alert}  ${onAir.text}`]] : []),
    ...queued.map(({ alert, text }) => ['queued', `${alert}  ${text}`]),
    ...held.map((item) => ['held', `${item.alert}  ${wait(item)}  ${item.text}`]),
    ...(holdOff ? [['paused', `a hold-off by ${holdOff.who} delays timed alerts for ${left(holdOff.until)}`]] : []),
    ...alarms.map(({ kind, subject, reason, seenBy }) => [
      'ALARM',
      `${kind}${subject ? ` (${subject})` : ''}: ${reason}${seenBy ? ` (seen by ${seenBy})` : ''}`,
    ]),
    ...inputs.map(({ name, up, levelDbfs, airMonitor }) => [
      airMonitor ? 'monitor' : 'input',
      `${name}: ${up ? `${Math.round(levelDbfs)} dBFS` : 'down'}`,
    ]),
    ...Object.entries({ program: status.programmeDbfs, output: status.outputDbfs }).flatMap(([name, dbfs]) =>
      dbfs === undefined ? [] : [['level', `${name}: ${Math.round(dbfs)} dBFS`]],
    ),
    ...feeds.map(({ name, up }) => ['feed', `${name}: ${up ? 'up' : 'down'}`]),
    ...units.map(({ name, up }) => ['unit', `${name}: ${up ? 'up' : 'down'}`]),
  ];
  return [
    `${status.station}: ${status.unattended ? 'unattended' : 'attended'}, ${status.outputUp ? 'output up' : 'no output'}`,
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
