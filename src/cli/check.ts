import type { Command } from 'commander';
import { printable } from '../same/text.js';

async function run(header: string | undefined, options: { config: string; json?: boolean }): Promise<void> {
  const [{ loadConfig }, { summary, tryHeader }, { cautions }, { missingVoices }] = await Promise.all([
    import('../config/load.js'),
    import('../config/check.js'),
    import('../config/cautions.js'),
    import('../speech/trial.js'),
  ]);
  const config = loadConfig(options.config);
  // A speech command is the station's own, and a check runs none of those.
  const spoken = config.speech ? [] : [config.language, ...config.secondaryLanguages];
  const warnings = [...cautions(config, Date.now()), ...(await missingVoices(spoken))];
  const verdicts = header === undefined ? [] : tryHeader(config, header, Date.now());
  if (options.json) {
    for (const event of [{ type: 'config', file: config.file, warnings }, ...verdicts]) {
      console.log(JSON.stringify(event));
    }
    return;
  }
  const lines =
    header === undefined
      ? [`${options.config} is valid.`, ...summary(config)]
      : [verdicts[0].text, ...verdicts.map(({ input, action, reason }) => `${input}: ${action}: ${reason}`)];
  console.log(lines.map(printable).join('\n'));
  for (const warning of warnings) console.error(printable(`Warning: ${warning}.`));
}

export function register(program: Command): void {
  program
    .command('check')
    .description('check a configuration, or show which rule a header would meet')
    .argument('[header]', 'a header to try on each input, whatever its time')
    .option('-c, --config <file>', "the station's configuration", 'station.yaml')
    .option('--json', 'print one JSON object a line')
    .action(run);
}
