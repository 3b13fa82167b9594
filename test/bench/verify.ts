// Counts how often `endec verify` fails a good encoder because of how it was recorded.
import { verifyAudio } from '../../src/analysis/verify/recording.js';
import { wavBytes } from '../../src/audio/write.js';
import { recorded, RECORDINGS, wholeAlert } from '../support/simulator/conforming.js';
import { SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { excerpt } from '../support/simulator/logger.js';
import { RATE } from '../support/simulator/sender.js';

const [rounds = '5', seed = 'verify', only = ''] = process.argv.slice(2);
const total = { recordings: 0, convicted: 0, unread: 0 };

for (const [name, channel] of Object.entries(RECORDINGS).filter(([each]) => new RegExp(only).test(each))) {
  const checks = [];
  for (let round = 0; round < Number(rounds); round++) {
    const dice = new Dice(`${seed} ${name} ${round}`);
    const alert = wholeAlert(dice, { message: excerpt(SPEECH, 4, dice).map((sample) => sample / 2) });
    const verification = await verifyAudio(wavBytes(recorded(alert, channel, dice), RATE));
    const own = [verification, ...verification.transmissions].flatMap((each) => each.checks);
    total.recordings++;
    if (own.length === 0) total.unread++;
    if (own.some(({ result }) => result === 'fail')) total.convicted++;
    checks.push(...own);
  }
  const passed = checks.filter(({ result }) => result === 'pass').length;
  const failed = checks.filter(({ result }) => result === 'fail').map(({ id, measured }) => `${id} (${measured})`);
  console.log(`${name}: ${passed} of ${checks.length} pass${failed.length > 0 ? `; FAILED ${failed.join(', ')}` : ''}`);
}
console.log(total);
