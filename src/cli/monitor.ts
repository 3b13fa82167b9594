import type { Command } from 'commander';
import { keepHeapSteady } from '../devices/collect-buffers.js';

export function register(program: Command): void {
  program
    .command('monitor')
    .description('listen to the inputs and relay alerts, until stopped; SIGHUP reloads the rules')
    .option('-c, --config <file>', "the station's configuration", 'station.yaml')
    .option('--json', 'print one JSON object a line')
    .action(async ({ config, json }: { config: string; json?: boolean }) => {
      keepHeapSteady();
      const [{ loadConfig }, { despiteMissingSounds }, { runBox }] = await Promise.all([
        import('../config/load.js'),
        import('../config/fields.js'),
        import('./run-box.js'),
      ]);
      await runBox(
        despiteMissingSounds(() => loadConfig(config)),
        { json },
      );
    });
}
