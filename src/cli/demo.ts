import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';

export function register(program: Command): void {
  program
    .command('demo')
    .description('run a station and its console on simulated receivers; it makes no sound and keeps nothing')
    .option('--json', 'print one JSON object a line')
    .action(async ({ json }: { json?: boolean }) => {
      const { demoChain, demoConfig } = await import('../box/demo.js');
      const { runBox } = await import('./run-box.js');
      const folder = mkdtempSync(join(tmpdir(), 'endec-demo-'));
      console.error(
        'A simulated station: it logs an RWT, relays a DMO, and holds a second DMO for you. No sound is played.',
      );
      try {
        await runBox(demoConfig(folder), { json, simulated: await demoChain() });
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    });
}
