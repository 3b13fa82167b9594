import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** These wait for no clock, so they can run at any speed. Any other file is taken to need real time. */
const COMPUTED = [
  'test/{analysis,audio,config,journal,message,modem,same,station,test-set,work}/**/*.test.ts',
  'test/box/{air,inputs,proof}/*.test.ts',
  'test/box/{clock-watch,faults,cap/entry,cap/languages,cap/trust,plant/cluster,plant/senders,records/alert-rows,records/report}.test.ts',
  'test/cap/{address,bad-input,convert,samples,signature}.test.ts',
  'test/cli/{decode-folder,decode-joins,encode,explain,log,rehearse,rehearse-folders,say}.test.ts',
  'test/devices/{elastic,kernel,last-line,mixer,program-state,stall-check,stream-pacing,watches}.test.ts',
  'test/docs/pages.test.ts',
  'test/library/cap.test.ts',
  'test/outputs/delivery-queue.test.ts',
  'test/speech/{fallback,fit,prepare,queue,speak}.test.ts',
  'test/web/{accounts,api,meters}.test.ts',
  'test/*.test.ts',
];

/** Small files that take minutes. With no earlier run to go by, vitest starts the largest first, and these would end last. */
const LONG = /(on-air|air-chain|real-speech|storm)\.test\.ts$/;

class LongFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const isLong = ({ moduleId }) => LONG.test(moduleId);
    return [...sorted.filter(isLong), ...sorted.filter((file) => !isLong(file))];
  }
}

export default defineConfig({
  test: {
    reporters: ['./test/support/reporter.ts'],
    setupFiles: ['./test/support/seed.ts'],
    sequence: { sequencer: LongFirst },
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // The second group starts when the first has ended, so that no heavy test takes time from a sound card.
    projects: [
      {
        extends: true,
        // .ci/run gives these only the processor time that is left over, so they may take long.
        test: { name: 'computed', include: COMPUTED, sequence: { groupOrder: 1 }, maxWorkers: 2, testTimeout: 300_000 },
      },
      {
        extends: true,
        // These mostly wait, but a third beside them on two cores makes gaps in the virtual cards' audio.
        test: {
          name: 'real-time',
          include: ['test/**/*.test.ts'],
          exclude: COMPUTED,
          sequence: { groupOrder: 2 },
          maxWorkers: 2,
        },
      },
    ],
  },
});
