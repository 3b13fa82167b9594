// The words of the table, which the command and the console share.
import type { Result } from '../../modem/limits.js';
import type { Check } from './check.js';

export const RESULT_WORDS: Record<Result, string> = { pass: 'pass', fail: 'FAIL', unknown: 'cannot tell' };
export const CHECK_COLUMNS = ['Result', 'Requirement', 'Measured', 'Limit', 'Paragraph'];
export const OUR_TOLERANCE = '* Part 11 gives no tolerance. This one is ours.';

export function checksTally(checks: Check[]): string {
  const count = (wanted: Result): number => checks.filter(({ result }) => result === wanted).length;
  return `${count('pass')} pass, ${count('fail')} fail, ${count('unknown')} cannot tell from this recording.`;
}
