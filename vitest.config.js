import { defineConfig } from 'vitest/config';

/** These only compute, and wait for no clock, so they can run at any speed. */
const COMPUTED = [
  'test/{analysis,audio,config,message,modem,same,station,test-set}/**/*.test.ts',
  'test/box/{air,inputs,proof}/*.test.ts',
  'test/box/{faults,cap/entry,cap/trust,plant/cluster,plant/senders,records/alert-rows,records/report}.test.ts',
  'test/cap/{convert,samples,signature}.test.ts',
  'test/cli/{decode-folder,decode-joins,encode,explain,log,rehearse,rehearse-folders}.test.ts',
  'test/journal/{export,journal,salvage}.test.ts',
  'test/library/cap.test.ts',
  'test/speech/{fit,prepare}.test.ts',
  'test/{docs,index,layout}.test.ts',
];

export default defineConfig({
  test: {
    reporters: ['default', './test/support/skip-reporter.ts'],
    setupFiles: ['./test/support/seed.ts'],
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 60_000,
    projects: [
      { extends: true, test: { name: 'computed', include: COMPUTED } },
      { extends: true, test: { name: 'real-time', include: ['test/**/*.test.ts'], exclude: COMPUTED } },
    ],
  },
});
