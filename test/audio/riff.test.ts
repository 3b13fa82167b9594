import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { toFloat, toInt16 } from '../../src/audio/pcm.js';
import { chunk, floatWav, formatChunk, id3, inPieces, readAll, riff, sine } from '../support/audio.js';
import { scratch } from '../support/cli.js';

const INTEGERS = toInt16(sine(440, 0.1, 8000));
const SAMPLES = toFloat(INTEGERS);
const PCM = Buffer.from(INTEGERS.buffer);
const [FMT, DATA, ODD] = [formatChunk(), chunk('data', PCM), Buffer.from('odd')];

function rf64() {
  const sizes = Buffer.alloc(28);
  sizes.writeUInt32LE(PCM.length, 8);
  return Buffer.concat([
    Buffer.from('RF64\xff\xff\xff\xffWAVE', 'latin1'),
    chunk('ds64', sizes),
    FMT,
    chunk('data', PCM, { size: 0xffffffff }),
    chunk('LIST', ODD),
  ]);
}

const ODD_FILES = {
  'bext, JUNK and LIST anywhere': riff(
    chunk('JUNK', Buffer.alloc(5000)),
    chunk('bext', ODD),
    FMT,
    chunk('LIST', ODD),
    DATA,
    chunk('LIST', ODD),
    chunk('id3 ', ODD),
  ),
  'an odd chunk without its pad byte': riff(chunk('LIST', ODD, { pad: false }), FMT, DATA),
  'a data size of 0': riff(FMT, chunk('data', PCM, { size: 0 })),
  'a data size too small': riff(FMT, chunk('data', PCM, { size: 100 })),
  'a data size far too large': riff(FMT, chunk('data', PCM, { size: 0xfffffff0 })),
  'ID3 tags at both ends': Buffer.concat([id3(700), riff(FMT, DATA), id3(50), Buffer.from('TAG'.padEnd(128))]),
  'a second WAV joined on': Buffer.concat(
    [PCM.subarray(0, 600), PCM.subarray(600)].map((half) => riff(FMT, chunk('data', half))),
  ),
  'the sizes of RF64': rf64(),
};

test.each(Object.keys(ODD_FILES))(
  'reads exactly the audio of a WAV with %s, however it is cut into pieces',
  async (name) => {
    for (const size of [1, 7, 4096])
      expect((await readAll(inPieces(ODD_FILES[name], size))).samples).toEqual([SAMPLES]);
  },
);

test('reads what there is of a file cut short, and says so', async () => {
  const { samples, cutShort } = await readAll(riff(FMT, DATA).subarray(0, 44 + 201));
  expect([samples, cutShort]).toEqual([[SAMPLES.subarray(0, 100)], true]);
});

test('a rate is that of raw samples, or overrides a label', async () => {
  expect(await readAll(PCM, { rate: 22050 })).toMatchObject({ format: 'raw', rate: 22050, samples: [SAMPLES] });
  expect(await readAll(riff(formatChunk({ rate: 0 }), DATA), { rate: 22050 })).toMatchObject({
    format: 'wav',
    rate: 22050,
    samples: [SAMPLES],
  });
});

test('floats that are not numbers become silence', async () => {
  expect((await readAll(floatWav([[0.5, NaN, Infinity, 1e30, 2]], 8000))).samples).toEqual([
    Float32Array.of(0.5, 0, 0, 0, 2),
  ]);
});

test.each([
  ['it is empty', Buffer.alloc(0)],
  ['cut short', riff(FMT, DATA).subarray(0, 30)],
  ['no "fmt " chunk', riff(DATA)],
  ['no channels', riff(formatChunk({ channels: 0 }), DATA)],
  ['the limit is 256', riff(formatChunk({ channels: 257 }), DATA)],
  ['give the true rate with --rate', riff(formatChunk({ rate: 1 }), DATA)],
  ['first 10000 chunks', riff(Buffer.alloc(100_000))],
  ['another format is joined on', Buffer.concat([riff(FMT, DATA), riff(formatChunk({ rate: 9000 }), DATA)])],
  ['no such file', '/no/such.wav'],
  ['this is a folder', import.meta.dirname],
])('refuses with the cause: %s', async (cause, source) => {
  await expect(readAll(source)).rejects.toThrow(cause);
});

test('damaged WAV files are read or refused in words, and never give more samples than they have bytes', async ({
  onTestFinished,
}) => {
  // What is not ours to read would start ffmpeg each time.
  vi.stubEnv('PATH', scratch());
  onTestFinished(() => vi.unstubAllEnvs());
  const word = fc.oneof(
    fc.constantFrom([0, 0, 0, 0], [255, 255, 255, 255], [255, 255, 255, 127], [0xfe, 0xff], [0x55, 0]),
    fc.array(fc.nat(255), { minLength: 1, maxLength: 4 }),
  );
  const edits = fc.array(fc.tuple(fc.oneof(fc.nat(100), fc.nat(8000)), word), { minLength: 1, maxLength: 5 });
  const files = fc.constantFrom(riff(FMT, DATA), floatWav([SAMPLES, SAMPLES], 8000), ...Object.values(ODD_FILES));
  await fc.assert(
    fc.asyncProperty(files, edits, fc.option(fc.nat(200), { freq: 2 }), async (file, changes, cut) => {
      const bytes = Buffer.from(file.subarray(0, cut !== null && cut < 100 ? cut : undefined));
      for (const [at, values] of changes) Buffer.from(values).copy(bytes, Math.min(at, bytes.length));
      const result = await readAll(bytes).catch((error) => error);
      if (result instanceof Error) return void expect(result.constructor, result.stack).toBe(Error);
      expect(result.samples.length * result.samples[0].length).toBeLessThanOrEqual(bytes.length);
      expect(result.samples.every((samples) => samples.every(Number.isFinite))).toBe(true);
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 400) },
  );
});
