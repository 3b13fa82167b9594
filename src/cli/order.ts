// What the commands that speak to a running box share.
import { userInfo } from 'node:os';
import type { Command } from 'commander';
import type { ControlOrder } from '../box/operator/control-socket.js';
import type { Receipt } from '../box/operator/messages.js';
import type { RecordsConfig } from '../config/records-config.js';

export interface BoxFlags {
  config: string;
  json?: boolean;
}

export function boxCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('-c, --config <file>', "the running box's configuration", 'station.yaml')
    .option('--json', 'print one JSON object');
}

export function operator(): string {
  try {
    return process.env.SUDO_USER ?? userInfo().username;
  } catch {
    return `user ${process.getuid?.()}`;
  }
}

export async function dataFolder({ config }: BoxFlags): Promise<string> {
  return (await import('../config/data-folder.js')).dataFolderOf(config);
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
