import { expect, test } from 'vitest';
import { callSign, isSenderOf } from '../../src/same/call-sign.js';

test.for(['KYYY/AM', 'KYYY(AM)', 'kyyy (am)', 'KYYY-AM', 'KYYY AM', 'KYYYAM', 'KYYY'])('%s is KYYY/AM', (typed) => {
  for (const sender of ['KYYY/AM', 'KYYY AM', 'KYYY(AM)', 'KYYY', 'KXXXKYYY']) {
    expect(isSenderOf(callSign(typed), sender), sender).toBe(true);
  }
});

test.for(['KYYY/FM', 'KYYYFM', 'KYY/AM', 'KYY', 'WYYY/AM', 'KXXXKZZZ', ''])('"%s" is not KYYY/AM', (sender) => {
  expect(isSenderOf('KYYY/AM', sender)).toBe(false);
});
