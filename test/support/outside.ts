// Other people's decoders, as a second opinion on what we send. Each takes the path of an audio file or `{ samples,
// rate }`.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Samples } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { scratch } from './cli.js';

type Audio = string | { samples: Samples; rate: number };

const run = (program, args, input?) => execFileSync(program, args, { input, maxBuffer: 2 ** 30, stdio: 'pipe' });

/** First channel, 16-bit, with a second of silence after it so that a burst at the very end is finished. */
function viaSox(audio: Audio, output: string[]) {
  const [source, input] =
    typeof audio === 'string' ? [[audio]] : [['-t', 'wav', '-'], wavBytes(audio.samples, audio.rate)];
  return run('sox', ['-R', ...source, '-e', 'signed', '-b', '16', ...output, 'remix', '1', 'pad', '0', '1'], input);
}

function messages(output: Buffer) {
  return output.toString('latin1').match(/ZCZC-[ -~]*|NNNN/g) ?? [];
}

/** A header once two of its bursts match (the same header twice running is given once), and `NNNN` for each EOM burst. Needs multimon-ng and sox.
 * It misses a clean burst now and then, by where the burst falls among the samples, so count bursts in live audio with
 * `direwolf`. */
export function multimon(audio: Audio): string[] {
  return messages(
    run('multimon-ng', ['-q', '-a', 'EAS', '-t', 'raw', '-'], viaSox(audio, ['-r', '22050', '-t', 'raw', '-'])),
  );
}

/** The text of every burst, header or EOM. Needs atest (from direwolf) and sox. */
export function direwolf(audio: Audio): string[] {
  const path = join(scratch(), 'direwolf.wav');
  writeFileSync(
    path,
    wavBytes(new Int16Array(new Uint8Array(viaSox(audio, ['-r', '44100', '-t', 'raw', '-'])).buffer), 44100),
  );
  return messages(run('atest', ['-B', 'EAS', path]));
}
