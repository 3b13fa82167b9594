import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COUNTY_ROWS } from '../../src/same/counties.generated.js';
import { placeName } from '../../src/same/places.js';
import { STATES } from '../../src/same/states.js';
import { sentencesOf } from '../../src/speech/prepare.js';
import { convert } from '../support/cap.js';
import { needs, SHARED } from '../support/needs.js';

const said = (text, language = 'en-US', pronunciations = []) => sentencesOf(text, language, pronunciations).join(' ');

test.for([
  [
    'RWTBOI\n\nWe have issued a\n\n* Test for...\nAda County...\n\n* Stay.\n\n&&\n\n$$',
    'We have issued a Test for, Ada County. Stay.',
  ],
  ['DANGER\nStay out', 'danger, Stay out.'],
  ['HAZARD...60 MPH gusts.', 'hazard, sixty miles per hour gusts.'],
  ['Moving at 45 mph.\n\nHAZARD...Hail.', 'Moving at forty five miles per hour. hazard, Hail.'],
  ['Go now *** Stay', 'Go now. *** Stay.'],
  ['Until 1115 AM MST', 'Until eleven fifteen A-M Mountain Standard Time.'],
  [
    'At 805 PM EDT /7 PM CDT/ today',
    'At eight oh five P-M Eastern Daylight Time, seven P-M Central Daylight Time, today.',
  ],
  [
    '2-4 p.m. Monday, or 8 a.m. Leave by 1800 hours',
    'two to four P-M Monday, or eight A-M. Leave by eighteen hundred hours.',
  ],
  ['On March 4, 2026 or 3/5/26', 'On March fourth, twenty twenty six or March fifth, twenty twenty six.'],
  ['Call 911 or (208) 555-0100', 'Call nine one one or two zero eight, five five five, zero one zero zero.'],
  ['Plate 1A B234 was seen', 'Plate one, A, B, two three four was seen.'],
  ['LICENSE PLATE ABC-123 HEADING NORTH', 'license plate A-B-C, one two three heading north.'],
  ['Ada County, ID; Bend, OR; and Gary, IN', 'Ada County, Idaho; Bend, Oregon; and Gary, Indiana.'],
  ['ADA COUNTY, IN IDAHO. LEAVE, OR HIDE', 'ada county, in idaho. leave, or hide.'],
  ['Leave Zone A and Zone B. EVACUATE ZONE A NOW', 'Leave Zone A, and Zone B. evacuate zone A, now.'],
  ['Evacuate St. Anthony and Port St. Lucie', 'Evacuate Saint Anthony and Port Saint Lucie.'],
  ['Lows of -30F for 10 - 20 hrs', 'Lows of minus thirty degrees Fahrenheit for ten to twenty hours.'],
  ['At 0345 AKST, take Exit 44B', 'At oh three forty five hours Alaska Standard Time, take Exit forty four B.'],
  ['Go.\n\nLAT...LON 4356 11620\nTIME...MOT...LOC 1730Z 250DEG 25KT', 'Go.'],
  ['Bring Photo ID.', 'Bring Photo I-D.'],
  ['I-84, US 20 and Hwy 284', 'Interstate eighty four, U-S twenty and Highway two eighty four.'],
  ['In St. Louis, on Main St. Avoid Mt. Hood', 'In Saint Louis, on Main Street. Avoid Mount Hood.'],
  ['5 miles NE of Omaha, NE', 'five miles northeast of Omaha, Nebraska.'],
  ['At 1250 W. Elm Ave. NW', 'At twelve fifty west Elm Avenue northwest.'],
  ['12000 acres, 1,500 homes, 1-2 ft', 'twelve thousand acres, one thousand five hundred homes, one to two feet.'],
  ['1.75 in. hail, 1 1/2 mi, 1 ft', 'one point seven five inches hail, one and a half miles, one foot.'],
  ['Down to -20°F, 90%', 'Down to minus twenty degrees Fahrenheit, ninety percent.'],
  ['TAKE COVER NOW! Tell the FBI', 'take cover now! Tell the F-B-I.'],
  ['See https://www.example.org/fire. Go', 'See example dot org slash fire. Go.'],
  ['Roads flood.If low?lying ? TURN', 'Roads flood. If low lying, turn.'],
  ['LAT...LON 4356 11620\n\n25 people are hurt', 'twenty five people are hurt.'],
  ['Leave:\nZone B\nOak Street\n5th Avenue', 'Leave: Zone B, Oak Street, fifth Avenue.'],
  ['The Weather Service office in the city of\nBoise', 'The Weather Service office in the city of Boise.'],
  ['<p>⚠️ Boil <b>all</b> water &amp; wait</p>Closure / Flood', 'Boil all water and wait. Closure, Flood.'],
  ['An M7.2 quake', 'An M seven point two quake.'],
  [
    'Hail...<.75 IN, wind >60 mph, 3+ ft',
    'Hail, less than point seven five inches, wind more than sixty miles per hour, three plus feet.',
  ],
  ['Take U.S. 101. N. Main St. is shut', 'Take U-S one oh one. north Main Street is shut.'],
  ['At 900 So. and 400 No.', 'At nine hundred south and four hundred north.'],
  ['At 700 S. and Main Street', 'At seven hundred south and Main Street.'],
  ['Pier 39 No. 3 West gate', 'Pier thirty nine number three West gate.'],
  ['500 No. 200 East', 'five hundred north two hundred East.'],
  ['34 So. 5th Ave. or No. 1st Street', 'thirty four south fifth Avenue or north first Street.'],
  ['200 NO. 300 W. AND 900 SO. STATE ST.', 'two hundred north three hundred west and nine hundred south state Street.'],
  ['So. Salt Lake and No. Ogden', 'south Salt Lake and north Ogden.'],
  ['450 No. Main St.', 'four fifty north Main Street.'],
  ['450N Main St.', 'four fifty north Main Street.'],
  ['1234 So. Temple', 'twelve thirty four south Temple.'],
  ['9000S 300W', 'nine thousand south three hundred west.'],
  ['At 300W and 900S', 'At three hundred west and nine hundred south.'],
  ['Station No. 5, at No. Two pump', 'Station number five, at No. Two pump.'],
  ['Please do so. Main Street is shut', 'Please do so. Main Street is shut.'],
  ['AN HOUR OR SO. TRAVEL IS HARD', 'an hour or so. travel is hard.'],
  ['Is it safe? No. Main Street is shut', 'Is it safe? No. Main Street is shut.'],
  ['At 900 So. Crews are there', 'At nine hundred south. Crews are there.'],
  ['From 900 E, go to 400 N.', 'From nine hundred east, go to four hundred north.'],
  ['Avoid E. Oak Ave and Harry S Truman Rd', 'Avoid east Oak Avenue and Harry S Truman Road.'],
  ['Help is at 211 or 988 for 511 homes', 'Help is at two one one or nine eight eight for five hundred eleven homes.'],
  ['Call *55 or ext. 120. Go or *STAY IN*', 'Call star five five or extension one two zero. Go or stay in.'],
  ['Text FIRE to 888777', 'Text fire to eight eight eight seven seven seven.'],
  ['ZIP codes 83702 and 83703', 'zip codes eight three seven zero two and eight three seven zero three.'],
  ['Ford F-150, LIC/ABC 123', 'Ford F one fifty, license A-B-C, one two three.'],
  [
    'Plate # 4567, tag Texas 890, plate: abc12',
    'Plate four five six seven, tag Texas eight nine zero, plate: A-B-C, one two.',
  ],
  ['Level III for ADA-E012-B', 'Level three for A-D-A, E, zero one two, B.'],
  ['Shut until 3/4 on 1/2 mile w/o power', 'Shut until March fourth on a half mile without power.'],
  ['At 2026-03-04T17:30:00Z', 'At March fourth, twenty twenty six, seventeen thirty U-T-C.'],
])('%j is said %j', ([written, expected]) => expect(said(written)).toBe(expected));

test('every county is said with its state', () => {
  const codes = COUNTY_ROWS.split('\n').map((row) => `0${row.slice(0, 5)}`);
  const wrong = codes.filter((code) => {
    const spoken = said(`A test for ${placeName(code)} and others`);
    return !spoken.includes(STATES.get(code.slice(1, 3)).name.replace('U.S. ', '')) || /Street|\. /.test(spoken);
  });
  expect(wrong.map((code) => said(placeName(code)))).toEqual([]);
});

test('another language loses the marks, and gains no English', () => {
  expect(said('* Llame al 911... a las 5 PM, en Ada, ID', 'es-US')).toBe('Llame al 9 1 1, a las 5 PM, en Ada, ID.');
});

test('another language is not left to take a time or a telephone number for a quantity', () => {
  expect(said('Hasta las 1115 AM o 500 PM, llame al (208) 555-0100 o al 211', 'es')).toBe(
    'Hasta las 11 15 AM o 5 PM, llame al 2 0 8 5 5 5 0 1 0 0 o al 2 1 1.',
  );
});

test("a station's pronunciations match whole words in any case, the longest first, and in their own language", () => {
  const list = [
    { language: 'en-US', written: 'Kuna', said: 'kew-na' },
    { language: 'en-US', written: 'Kuna Rd.', said: 'the $& road' },
    { language: 'es', written: 'Boise', said: 'Bóisi' },
  ];
  expect(said('KUNA, ID, Kunas, Boise, kuna\nrd. now', 'en', list)).toBe(
    'kew-na, Idaho, Kunas, Boise, the $ and road now.',
  );
  expect(said('Kuna y Boise', 'es-US', list)).toBe('Kuna y Bóisi.');
});

test('any text gives short sentences with no command for an engine', () => {
  const piece = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('1115', '9'.repeat(400), ' AM', ', ID', '...', '\n', '[[', ' St. ', '$', '-'),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      for (const sentence of sentencesOf(pieces.join(''), 'en')) {
        expect(sentence).toMatch(/^[^\p{Cc}[\]]{1,301}$/u);
        expect(sentence).not.toMatch(/undefined|NaN/);
      }
    }),
  );
});

test('every real alert keeps its words, and is left with no digit, mark or word in capitals', (context) => {
  needs(context, '../shared');
  const files = readdirSync(join(SHARED, 'cap')).filter((name) => name.endsWith('.xml'));
  const alerts = files.map((name) => convert(readFileSync(join(SHARED, 'cap', name)), { ignoreBlock: true }));
  const parts = alerts.flatMap(({ renditions }) => renditions?.primary.script ?? []);
  expect(parts.length).toBeGreaterThan(20);
  for (const { text } of parts) {
    const spoken = said(text);
    expect(spoken).not.toMatch(/[^A-Za-z ,.;:!?'-]|[A-Z]{2}|\.\./);
    const plainWords = text.match(/(?<=\s)[a-z]{4,}(?=[\s,])/g) ?? [];
    expect(plainWords.filter((word) => !spoken.includes(word))).toEqual([]);
  }
});
