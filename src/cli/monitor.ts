import type { Command } from 'commander';
import { keepHeapSteady } from '../devices/v8-tuning.js';
import { stationCommand } from './order.js';

export function register(program: Command): void {
  stationCommand(program, 'monitor', 'listen to the inputs and relay alerts, until stopped; SIGHUP reloads the rules')
    .option('--json', 'print one JSON object a line')
    .action(async ({ config, json }: { config: string; json?: boolean }) => {
      keepHeapSteady();
      const { loadConfig } = await import('../config/load.js');
      const { despiteMissingSounds } = await import('../config/fields.js');
      const { runBox } = await import('./run-box.js');
      await runBox(
        despiteMissingSounds(() => loadConfig(config)),
        { json },
      );
    });
}
