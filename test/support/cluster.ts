// A box with no output beside the certified units of three stations.
import { stationReport } from '../../src/box/records/report.js';
import { periodAt } from '../../src/station/periods.js';
import { START } from './rehearsal.js';

export const source = (name, sender?) => ({ name, device: name, sender });
export const monitor = (name, sender?) => ({ ...source(name, sender), air_monitor: true });
export const unit = (name, station?, format = 'decoder') => ({ name, format, serial: `tty ${name}`, station });

export const STATIONS = { fm: 'KXXX/FM', am: 'KXXX/AM', kzzz: 'KZZZ/FM' };
export const CLUSTER = {
  output: undefined,
  inputs: [source('lp1', 'KYYY(AM)'), ...Object.entries(STATIONS).map(([name, id]) => monitor(name, id))],
};

/** As on a decoder port. */
export function say(scene, name, word, header) {
  scene.box.units.find((feed) => feed.name === name).bytes(Buffer.from(`${word}:${header}\r\nIn words.\r\n`));
}

export function reportOf({ journal, config, box }, station?, kind = 'week', time = START) {
  const period = periodAt(kind, time, config.station.timezone);
  return stationReport(journal, config, period, box.dispatcher.now(), station);
}
