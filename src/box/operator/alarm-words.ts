// Each kind of alarm as an operator needs it: what is wrong, and what to do. The alarm's own reason has the details.
import type { AlarmKind } from '../../station/alarms.js';
import type { AlarmEntry } from '../../station/entries.js';

/** `*` stands for the alarm's subject. */
const WORDS: Record<AlarmKind, [headline: string, advice: string]> = {
  untimely: [
    'An alert came outside its valid period',
    'Check the clock of this box. If it is right, the clock or time zone must be checked on the unit that began the alert.',
  ],
  'not-aired': [
    'An alert has not aired',
    'Find it on this page if it is still held, or else in the Log. If it still applies, get it on air. Then add a note.',
  ],
  'not-heard': [
    'An alert was not heard on the air',
    'Listen to the station, and check the air chain and the air monitor. Then add a note.',
  ],
  'not-sent': [
    'The certified unit has not said that it sent an alert',
    "Look at the unit's own log. If it did not send the alert, find out why. Then add a note.",
  ],
  'wrong-station': ['Input * is on the wrong station', 'Tune its receiver back to its assigned station.'],
  unconfirmed: [
    'An alert may not have reached listeners',
    'In the Log, play what the air monitor heard. Check the air chain.',
  ],
  late: ['An alert aired late', 'Find the cause in the Log, and add a note.'],
  interrupted: [
    'An alert may not have aired in full',
    'In the Log, play it as it aired. If words are missing and it still applies, get it on air again.',
  ],
  'area-omitted': [
    'An alert leaves out part of our area',
    'Read it in the Log, and ask the agency whether to send it for the place that is missing.',
  ],
  'missed-header': [
    'Input * carried an alert tone with no header',
    'Nothing aired from it. Listen to it in the Log. If it is an alert for our area that has not aired, send it yourself.',
  ],
  'entries-lost': ['Part of the log may be lost', 'Call the engineer. Write down any alerts that you remember.'],
  'missed-test': ['* missed its weekly test', 'Check the receiver, ask that station, and explain it here.'],
  'missed-rmt': [
    'No monthly test came for *',
    'Check the receivers, ask the station that sends it, and explain it here.',
  ],
  'ean-source': [
    'The national alert on air may be over',
    'Listen to its source. If the message has ended there, press Abort.',
  ],
  'input-down': ['Input * is down', 'Alerts on it are being missed. Check its sound card, cable, stream or command.'],
  silence: ['Input * is silent', 'Check that its receiver is on, tuned and plugged in.'],
  clipping: ['Input * is too loud', "Turn down the receiver's volume or the card's gain."],
  'lost-samples': ['Input * has gaps', 'Close other programs on this machine. If it goes on, call the engineer.'],
  'wrong-rate': [
    'Input * runs at the wrong speed',
    'Alerts on it may be missed. Its rate in station.yaml must match the audio.',
  ],
  'output-down': ['The output is down, so nothing can air', 'Check its sound card and cable, and call the engineer.'],
  'programme-down': [
    'The program is not reaching the output',
    'Listeners may have silence. Check the sound card or stream that brings the program.',
  ],
  'dead-air': [
    'Dead air',
    'If another alarm says that the program is not reaching the output, fix that. Otherwise check the studio.',
  ],
  announcement: ['A sound file cannot be used', 'Have the engineer put it back and reload the box.'],
  equipment: [
    'Connected equipment or a command has failed',
    'Call the engineer. If it is a device, check its power and cable.',
  ],
  'feed-down': ['CAP feed * is down', 'Alerts can still come by radio. Check the Internet connection.'],
  'feed-trust': [
    'Alerts from * may not be trusted',
    'An untrusted alert waits for a person. Have the engineer renew the certificates.',
  ],
  'unit-down': ['The feed from * cannot be read', 'The unit may still be working. Check its serial cable or server.'],
  journal: ['The log cannot be kept', 'Alerts still air. Do not restart the box, and call the engineer.'],
  recording: ['Alert audio cannot be kept', 'Alerts still air. Have the engineer check the disk.'],
  'disk-space': ['The disk is nearly full', 'Have the engineer free some space.'],
  control: ['The command line cannot reach the box', 'This console still works. Tell the engineer.'],
  clock: ['The clock may be wrong', 'Alerts may be refused as out of date. Have the engineer check the time.'],
  configuration: [
    'The configuration has a mistake',
    'The old rules are still in force. Do not restart the box until the engineer has fixed the file.',
  ],
};

export function alarmWords({ kind, subject = '' }: AlarmEntry): { headline: string; advice: string } {
  // A later release may have left a kind that this one does not know.
  const [headline, advice] = WORDS[kind as AlarmKind] ?? ['Something is wrong', 'Call the engineer.'];
  return { headline: headline.split('*').join(subject), advice };
}
