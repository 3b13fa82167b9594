// What the commands that work on a station share.
import { userInfo } from 'node:os';
import type { Command } from 'commander';
import type { ControlOrder } from '../box/operator/control-socket.js';
import type { Receipt } from '../box/operator/messages.js';
import type { RecordsConfig } from '../config/records-config.js';

export interface BoxFlags {
  config: string;
  json?: boolean;
}

export function stationCommand(program: Command, usage: string, description: string): Command {
  return program
    .command(usage)
    .description(description)
    .option('-c, --config <file>', "the station's configuration", 'station.yaml');
}

/** One that speaks to the running box. */
export function boxCommand(program: Command, name: string, description: string): Command {
  return stationCommand(program, name, description).option('--json', 'print one JSON object');
}

export function operator(): string {
  try {
    return process.env.SUDO_USER ?? userInfo().username;
  } catch {
    return `user ${process.getuid?.()}`;
  }
}

export async function dataFolder({ config }: BoxFlags): Promise<string> {
  return (await import('../config/load.js')).dataFolderOf(config);
}

export function warn(message: string): void {
  console.error(`endec: ${message}`);
}

export async function recordsConfig({ config }: BoxFlags): Promise<RecordsConfig> {
  return (await import('../config/records-config.js')).loadRecordsConfig(config, warn);
}

export function printReceipt(receipt: Receipt, { json }: BoxFlags): void {
  console.log(
    json
      ? JSON.stringify({ type: 'receipt', ...receipt })
      : [receipt.message, receipt.header].filter(Boolean).join('\n'),
  );
}

export async function order(given: ControlOrder, options: BoxFlags): Promise<void> {
  const { giveOrder } = await import('../box/operator/control-socket.js');
  printReceipt(await giveOrder(await dataFolder(options), given, operator()), options);
}
