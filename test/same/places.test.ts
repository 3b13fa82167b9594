import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { findPlace, overlaps, placeName, searchPlaces } from '../../src/same/places.js';
import { needs, SHARED } from '../support/needs.js';

it('names every code on the NWS list as the NWS does, and finds it again by that name', (context) => {
  needs(context, '../shared');
  const letters = (name) =>
    name
      .normalize('NFD')
      .toLowerCase()
      .replace(/\bsaint\b/, 'st')
      .replace(/[^a-z]/g, '');
  const rows = readFileSync(`${SHARED}/places/nws-locations.tsv`, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split('\t'));
  expect(rows.length).toBeGreaterThan(3200);
  for (const [code, state, county] of rows) {
    const name = placeName(`0${code.slice(1)}`);
    // The NWS files the Northern Marianas under its Guam office.
    expect(name.slice(-4), code).toBe(`, ${code.slice(1, 3) === '69' ? 'MP' : state}`);
    // The NWS adds to some names: "City of Bristol", "Oahu in Honolulu".
    expect(letters(county), code).toContain(
      letters(name.replace(/( (County|Parish|Borough|Census Area|Municipality|Municipio|city))?, ..$/, '')),
    );
    expect(findPlace(placeName(code))).toBe(code);
  }
});

it.each([
  ['16001', '016001'],
  [' 016001 ', '016001'],
  ['Ada County, Idaho', '016001'],
  ['ada, id', '016001'],
  ['ADA ID', '016001'],
  ['Ada', '016001'],
  ['Ada Co., ID', '016001'],
  ['northwest Ada, ID', '116001'],
  ['southern Meade, SD', '846093'],
  ['Idaho', '016000'],
  ['Idaho County, ID', '016049'],
  ['Dona Ana, NM', '035013'],
  ['Saint Louis city, MO', '029510'],
  ['City of Richmond, VA', '051760'],
  ['Orleans, LA', '022071'],
  ['West Virginia', '054000'],
  ['Lake Erie', '096000'],
  ['Gulf of Mexico', '077000'],
  ['077275', '077275'],
  ['000000', '000000'],
])('finds "%s"', (typed, code) => expect(findPlace(typed)).toBe(code));

it.each([
  ['Benton', /ambiguous.*Benton County, AR/],
  ['Baltimore, MD', /ambiguous.*Baltimore County.*Baltimore city/],
  ['Cannyon, ID', /Did you mean "Canyon County, ID"/],
  ['016002', /no county/],
  ['1601', /six digits/],
  ['', /unknown location/],
])('refuses "%s" and says why', (typed, message) => expect(() => findPlace(typed)).toThrow(message));

it('prefers a local name for part of a county', () => {
  expect(placeName('353005')).toBe('northeast Benton County, WA');
  expect(placeName('353005', { 353005: 'section 3' })).toBe('section 3 in Benton County, WA');
  expect(placeName('353005', { 353005: 'section 3 of Benton County' })).toBe('section 3 of Benton County, WA');
});

it.each([
  ['000000', true],
  ['016000', true],
  ['016001', true],
  ['116001', true],
  ['216001', false],
  ['016027', false],
  ['041001', false],
  ['041000', false],
])('tells whether %s covers northwest Ada County', (code, covers) =>
  expect([overlaps(code, '116001'), overlaps('116001', code)]).toEqual([covers, covers]),
);

it('searches by the start of a name, whole names first', () => {
  expect(searchPlaces('ada', 2).map(({ name }) => name)).toEqual(['Ada County, ID', 'Adams County, CO']);
});
