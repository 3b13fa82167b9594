import { expect, test } from 'vitest';
import { ProgramState } from '../../src/devices/program-state.js';

test('program is up only while it reaches the output, whatever its input says', () => {
  const told = [];
  const state = new ProgramState({ up: () => told.push('up'), down: (reason) => told.push(reason) }, 0.2);
  const read = (count, dryProgramSeconds) => {
    for (let i = 0; i < count; i++) state.reading({ seconds: 0.3, dryProgramSeconds });
    return told.splice(0);
  };
  state.inputState();
  expect([read(3, 0.3), read(3, 0), read(5, 0.3), read(10, 0.3)]).toEqual([
    [],
    ['up'],
    [],
    [expect.stringMatching(/no program reaches/)],
  ]);
  state.inputState('unplugged');
  state.inputState();
  expect([read(20, 0.3), read(1, 0.1)]).toEqual([[], ['up']]);
});
