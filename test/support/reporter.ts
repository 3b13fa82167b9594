// Prints failures in full, and otherwise only the totals and what this machine lacks. With CI=true any skip fails.
// `npm test -- --reporter=verbose` names every test.
import { DefaultReporter } from 'vitest/node';

const SAMPLES = '../shared';

export default class Reporter extends DefaultReporter {
  printTestModule(module) {
    if (module.state() === 'failed') super.printTestModule(module);
  }

  onTestRunEnd(modules, errors, reason) {
    super.onTestRunEnd(modules, errors, reason);
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    for (const line of whatWasLeftOut(tests)) this.log(line);
    // A filter or a failed hook also skips tests, with no cause given.
    const unsuited = tests.filter((test) => isSkipped(test) && lacksOf(test).length === 0);
    if (unsuited.length > 0 && reason === 'passed' && !this.ctx.config.testNamePattern) {
      this.log(`Skipped ${counted(unsuited)} that only root, or only Linux, can run.`);
    }
    if (process.env.CI === 'true' && tests.some(isSkipped)) {
      this.log('With CI=true no test may be skipped.');
      process.exitCode = 1;
    }
  }
}

const isSkipped = (test) => test.result().state === 'skipped';
const lacksOf = (test): string[] => test.meta().lacks ?? [];
const counted = (tests) => (tests.length === 1 ? '1 test' : `${tests.length} tests`);

/** Such as `ffmpeg (40), sox (12)`. */
function tally(tests) {
  const counts = new Map<string, number>();
  for (const thing of tests.flatMap(lacksOf)) counts.set(thing, (counts.get(thing) ?? 0) + 1);
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .map(([thing, count]) => `${thing} (${count})`)
    .join(', ');
}

export function whatWasLeftOut(tests): string[] {
  const wanting = tests.filter((test) => lacksOf(test).length > 0);
  const lacks = (thing) => wanting.some((test) => lacksOf(test).includes(thing));
  const withoutSamples = wanting.filter((test) => lacksOf(test).includes(SAMPLES));
  const withoutPackages = wanting.filter((test) => !withoutSamples.includes(test));
  const skipped = withoutPackages.filter(isSkipped);
  const weakened = withoutPackages.filter((test) => !isSkipped(test));
  // npm leaves naudiodon out if it cannot be compiled.
  const command = lacks('naudiodon') ? '.ci/install && npm ci' : '.ci/install';
  return [
    skipped.length > 0 && `Skipped ${counted(skipped)} for want of: ${tally(skipped)}.`,
    weakened.length > 0 && `Ran ${counted(weakened)} in a weaker form for want of: ${tally(weakened)}.`,
    withoutPackages.length > 0 && `To install all of these on Debian or Ubuntu, run: ${command}`,
    withoutSamples.length > 0 &&
      `Skipped ${counted(withoutSamples)} of other people's samples, which may not be copied into this repository.`,
  ].filter(Boolean);
}
