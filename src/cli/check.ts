import type { Command } from 'commander';
import type { Config } from '../config/config.js';
import { messageOf, UsageError } from '../same/errors.js';
import { printable } from '../same/text.js';
import { ROUTINE } from '../work/queue.js';
import { stationCommand } from './order.js';

/** Makes each saved message as it would air. Words are left unspoken if that takes a command of the station's. */
async function tryMessages(config: Config): Promise<void> {
  for (const { name, script } of config.messages) {
    if (!script || ('say' in script && config.speech)) continue;
    const { ownMessageWav } = await import('../box/air/own-message.js');
    await ownMessageWav(script, config, ROUTINE).catch((error: unknown) => {
      throw new UsageError(`${config.file}: messages.${name}: ${messageOf(error)}`);
    });
  }
}

async function run(header: string | undefined, options: { config: string; json?: boolean }): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  const { summary, tryHeader } = await import('../config/check.js');
  const { cautions, missingSenders } = await import('../config/cautions.js');
  const { missingVoices } = await import('../speech/speak.js');
  const config = loadConfig(options.config);
  if (header === undefined) await tryMessages(config);
  // A speech command is the station's own, and a check runs none of those.
  const spoken = config.speech ? [] : [config.language, ...config.secondaryLanguages];
  const warnings = [...cautions(config, Date.now()), ...missingSenders(config), ...(await missingVoices(spoken))];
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
  stationCommand(program, 'check', 'check a configuration, or show which rule applies to a header')
    .argument('[header]', 'a header to try on each input, whatever its time')
    .option('--json', 'print one JSON object a line')
    .action(run);
}
