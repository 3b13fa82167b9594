// `endec generate`: a WAV file for each case, and the answers.
import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { wavBytes } from '../audio/write.js';
import { UsageError } from '../same/errors.js';
import { formatHeader } from '../same/header.js';
import { MINUTE_MS, stampOf } from '../same/time.js';
import { type Answer, ANSWERS_FILE } from './answers.js';
import { type Case, CASES, HOME_COUNTY } from './cases.js';
import { shuffled } from './chance.js';
import { type Conditions, RATE, testSignal } from './signal.js';

export interface SetOptions {
  seed: number;
  /** Milliseconds since 1970. */
  issued: number;
}

/** Idaho's counties are the odd numbers to 87. Those below 13 are kept for the home county and its damaged forms. */
const OTHER_COUNTIES = Array.from({ length: 38 }, (_, index) => `0160${13 + 2 * index}`);
const VALID_PERIOD = '0600';

/** Each has its own minute, so that no unit drops it as a duplicate, and its own sender, by which a log shows the file. */
function headerOf(testCase: Case, number: number, { seed, issued }: SetOptions): string {
  const { name, originator = 'EAS', event = 'RWT', locations = 3, paddedSender } = testCase;
  return formatHeader({
    originator,
    event,
    locations: [HOME_COUNTY, ...shuffled(`${seed} ${name} counties`, OTHER_COUNTIES)].slice(0, locations),
    duration: VALID_PERIOD,
    issued: stampOf(issued - (CASES.length - number) * MINUTE_MS),
    sender: `TEST${String(number).padStart(paddedSender ? 2 : 4, '0')}`,
  });
}

function answersFor(options: SetOptions): (Answer & { rule?: string; conditions: Conditions })[] {
  return CASES.map((testCase, index) => {
    const { name, group, rule, description, conditions = {} } = testCase;
    const header = headerOf(testCase, index + 1, options);
    return {
      file: `${String(index + 1).padStart(2, '0')}-${name}.wav`,
      header: group === 'near-miss' ? null : header,
      required: group === 'required',
      rule,
      description,
      bursts: testCase.bursts?.(header) ?? [header, header, header],
      conditions,
    };
  });
}

export async function writeTestSet(folder: string, options: SetOptions): Promise<Answer[]> {
  const answers = answersFor(options);
  await mkdir(folder, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    throw new Error(`cannot make the folder ${folder} (${error.code})`, { cause: error });
  });
  const present = await readdir(folder);
  const taken = [ANSWERS_FILE, ...answers.map(({ file }) => file)].find((name) => present.includes(name));
  if (taken) throw new UsageError(`${join(folder, taken)} exists, and nothing is overwritten. Name a new folder`);

  for (const { file, bursts, conditions } of answers) {
    const samples = testSignal(bursts, conditions, `${options.seed} ${file}`);
    await writeFile(join(folder, file), wavBytes(samples, RATE), { flag: 'wx' });
  }
  // Last, so that a set that was cut short cannot be scored.
  await writeFile(join(folder, ANSWERS_FILE), `${JSON.stringify(answers, null, 2)}\n`, { flag: 'wx' });
  return answers;
}
