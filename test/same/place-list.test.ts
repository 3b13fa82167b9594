import { expect, test } from 'vitest';
import { splitPlaces } from '../../src/same/places.js';

test.each([
  ['016001,016027', ['016001', '016027']],
  [' 16001 016027-016045, ', ['16001', '016027', '016045']],
  ['ada, id', ['ada, id']],
  ['Ada County, Idaho, Canyon,ID; 041045', ['Ada County, Idaho', 'Canyon, ID', '041045']],
  ['016001, "Canyon, ID", Oregon', ['016001', 'Canyon, ID', 'Oregon']],
  ['016001, Oregon', ['016001', 'Oregon']],
  ['Idaho, Oregon', ['Idaho', 'Oregon']],
  ['Idaho, ID', ['Idaho, ID']],
  ['Ada, OR', ['Ada, OR']],
])('parts %s', (typed, places) => {
  expect(splitPlaces(typed)).toEqual(places);
});
