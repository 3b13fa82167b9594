// The Weather Service's many messages about one event, and Cancels that hold for some places only.
import { expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { parseHeader } from '../../src/same/header.js';
import { announce } from '../support/announcer.js';
import { capXml, referenceOf } from '../support/cap.js';
import { header, RATE, rehearse, START, studio } from '../support/rehearsal.js';

const [OURS, ALSO_OURS, NEXT_DOOR] = ['016001', '016027', '016073'];
const LATER = '260304T2000Z';
const audio = { bytes: wavBytes(announce(2, 1), RATE) };
const vtec = (action, { id = 'KBOI.SV.W.0012', until = '260304T1900Z', kind = 'O' } = {}) =>
  `/${kind}.${action}.${id}.000000T0000Z-${until}/`;

/** Sent `minute` minutes after the first. It is an Update of `names`, unless `msgType` says otherwise. */
const message = (minute, VTEC, locations = [OURS], { names = undefined, parameters = {}, ...fields } = {}) =>
  capXml({
    event: 'SVR',
    originator: 'WXR',
    sent: START + minute * 60_000,
    msgType: names ? 'Update' : 'Alert',
    references: names && referenceOf(names),
    parameters: { BLOCKCHANNEL: 'EAS', VTEC, ...parameters },
    locations,
    audio,
    ...fields,
  });
const NEW = message(0, vtec('NEW'), [OURS, NEXT_DOOR]);
const names = NEW;
const WIDE = message(0, vtec('NEW'), [OURS, ALSO_OURS]);

async function play(messages, action, { plays = [], crashAt = undefined } = {}) {
  const config = {
    station: { area: [OURS, ALSO_OURS] },
    feeds: [{ name: 'nws', url: 'http://feed.invalid/', accept: 'unsigned', ignore_block: true }],
    rules: [{ events: ['SVR', 'TOR'], action, ...(action === 'timed' && { hold: '20s' }) }],
  };
  const gap = action === 'auto' ? 30 : 2;
  const caps = messages.map((xml, index) => ['nws', xml, gap * index]);
  const scene = await rehearse(crashAt ?? 0, { config, caps, plays, disk: crashAt !== undefined });
  if (crashAt) scene.crash();
  return scene.until(gap * messages.length + (action === 'auto' ? 0 : 60));
}

/** The minute of issue of each. */
const aired = (scene) =>
  scene.all({ phase: 'start' }).map((entry) => Number(parseHeader(entry.header).issued.slice(-2)));

test.for(
  Object.entries({
    continues: [[message(1, vtec('CON'), [OURS], { names })], [0]],
    'corrects it': [[message(1, vtec('COR'), [OURS], { names })], [0]],
    'has expired, in an Alert': [[message(1, vtec('EXP'))], [0]],
    'is canceled, in an Update': [[message(1, vtec('CAN'), [OURS], { names })], [0]],
    'is extended next door': [[message(1, vtec('EXA'), ['016075'], { names })], [0]],
    'is extended to another zone of our county': [[message(1, vtec('EXA'))], [0, 1]],
    'is canceled for one zone of our county, and continues in another': [
      [message(1, vtec('CAN')), message(1, vtec('CON'))],
      [0],
    ],
    'is extended to another county of ours': [[message(1, vtec('EXA'), [ALSO_OURS], { names })], [0, 1]],
    'lasts longer, and then continues': [
      [message(1, vtec('EXT', { until: LATER })), message(2, vtec('CON', { until: LATER }))],
      [0, 1],
    ],
    'becomes an emergency, and then eases': [
      [
        message(1, vtec('CON'), [OURS], { parameters: { thunderstormDamageThreat: 'DESTRUCTIVE' } }),
        message(2, vtec('CON')),
      ],
      [0, 1],
    ],
    'is canceled, and a new one begins': [[message(1, [vtec('CAN'), vtec('NEW', { id: 'KBOI.SV.W.0013' })])], [0, 1]],
    'is canceled here, and comes back': [
      [message(1, vtec('CAN')), message(2, vtec('EXA'))],
      [0, 2],
    ],
    'is followed by a test with a live code': [[message(1, vtec('NEW', { id: 'KBOI.SV.W.0013', kind: 'T' }))], [0]],
  }),
)('a warning that has aired, and then %s', async ([, [later, minutes]]) => {
  expect(aired(await play([NEW, ...later], 'auto'))).toEqual(minutes);
});

test('remembers an event through a restart', async () => {
  const scene = await play([NEW, message(1, vtec('CON'))], 'auto', { crashAt: 28 });
  expect([aired(scene), scene.all({ cause: 'continued' }).length]).toEqual([[0], 1]);
});

test('airs an event once whose first message it never had, or has late', async () => {
  expect(aired(await play([message(1, vtec('CON'), [OURS], { names }), NEW], 'auto'))).toEqual([1]);
  expect(aired(await play([message(1, vtec('EXT', { until: LATER })), NEW], 'auto'))).toEqual([1]);
});

const cancel = (minute, locations, named = NEW) =>
  message(minute, undefined, locations, { names: named, msgType: 'Cancel' });
const zoned = (xml, ...zones) =>
  xml.replace(
    '</area>',
    `${zones.map((zone) => `<geocode><valueName>UGC</valueName><value>IDZ0${zone}</value></geocode>`).join('')}$&`,
  );
const TWO_ZONES = zoned(message(0, vtec('NEW')), 12, 14);

test.for(
  Object.entries({
    'canceled next door': [[NEW, message(1, vtec('CAN'), [NEXT_DOOR], { names, msgType: 'Cancel' })], [0]],
    'canceled next door, with no VTEC': [[NEW, cancel(1, [NEXT_DOOR])], [0]],
    'canceled for part of our county': [[NEW, cancel(1, ['116001'])], [0]],
    'canceled for our whole state': [[NEW, cancel(1, ['016000'])], []],
    'canceled here and not next door': [[NEW, cancel(1, [OURS])], []],
    'ended here by a message that does not name it': [[NEW, message(1, vtec('EXP'))], []],
    'ended here before it came': [[message(1, vtec('CAN')), NEW], []],
    'canceled for one of our counties': [[WIDE, cancel(1, [OURS], WIDE)], [0]],
    'canceled for each of our counties in turn': [[WIDE, cancel(1, [OURS], WIDE), cancel(2, [ALSO_OURS], WIDE)], []],
    'continued in a statement': [[NEW, message(1, vtec('CON'), [OURS], { names, event: 'SVS' })], [0]],
    'extended next door': [[NEW, message(1, vtec('EXT', { until: LATER }), [NEXT_DOOR], { names })], [0]],
    'canceled next door, by UGC alone': [
      [NEW, cancel(1, [NEXT_DOOR]).replace(/SAME(<.valueName><value>)016073/, 'UGC$1IDC073')],
      [0],
    ],
    'canceled in one of our two zones': [[TWO_ZONES, zoned(cancel(1, [OURS], TWO_ZONES), 12)], [0]],
    'expired in one of our two zones': [[TWO_ZONES, zoned(message(1, vtec('EXP')), 12)], [0]],
    'canceled in each of our zones in turn': [
      [TWO_ZONES, zoned(cancel(1, [OURS], TWO_ZONES), 12), zoned(cancel(2, [OURS], TWO_ZONES), 14)],
      [],
    ],
    'canceled for the whole of a county of two zones': [[TWO_ZONES, cancel(1, [OURS], TWO_ZONES)], []],
    'canceled next door, by zone alone': [[zoned(NEW, 12, 29), zoned(cancel(1, []), 29)], [0]],
    'canceled for a zone, though it named none': [[NEW, zoned(cancel(1, []), 29)], [0]],
    'canceled for our zone, and not next door': [[zoned(NEW, 12, 29), zoned(cancel(1, [OURS]), 12)], []],
    'continued in one zone, and canceled in another': [
      [NEW, message(1, vtec('CON')), message(1, vtec('CAN'), [OURS], { names })],
      [0],
    ],
    'canceled in one zone, and continued in another': [
      [NEW, message(1, vtec('CAN'), [OURS], { names }), message(1, vtec('CON'))],
      [1],
    ],
    'continued, and later canceled': [[NEW, message(1, vtec('CON')), message(2, vtec('CAN'))], []],
    'corrected in a statement': [[NEW, message(1, vtec('COR'), [OURS], { names, event: 'SVS' })], [0]],
    corrected: [[NEW, message(1, vtec('COR'), [OURS], { names })], [1]],
    upgraded: [[NEW, message(1, [vtec('UPG'), vtec('NEW', { id: 'KBOI.TO.W.0003' })], [OURS], { event: 'TOR' })], [1]],
  }),
)('a warning on its countdown that is %s', async ([, [messages, minutes]]) => {
  const scene = await play(messages, 'timed');
  expect([aired(scene), scene.all({ kind: 'not-aired' })]).toEqual([minutes, []]);
});

test.for([
  [NEXT_DOOR, 1],
  [OURS, 0],
])('after a Cancel for %s, a warning with a radio copy airs %i times', async ([place, times]) => {
  const { bursts, join, pause } = studio();
  const radio = join(bursts(header('SVR', { locations: [OURS, NEXT_DOOR] })), pause(), bursts('NNNN'));
  const scene = await play([cancel(1, [place]), NEW], 'timed', { plays: [['lp1', radio, 4]] });
  expect([aired(scene).length, scene.all({ cause: 'canceled' }).length]).toEqual([times, 2 - 2 * times]);
});
