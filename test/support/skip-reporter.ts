// Ends a run by naming each skipped test and what it lacked. With CI=true any skip fails the run.
export default class SkipReporter {
  onTestRunEnd(modules) {
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    const having = (state) => tests.filter((test) => test.result().state === state);
    const skipped = having('skipped');
    for (const test of skipped) {
      if (test.result().note) console.log(`skipped (${test.result().note}): ${test.fullName}`);
    }
    console.log(`${having('passed').length} passed, ${having('failed').length} failed, ${skipped.length} skipped`);
    if (skipped.length > 0 && process.env.CI === 'true') process.exitCode = 1;
  }
}
