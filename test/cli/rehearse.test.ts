import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { endec, scratch } from '../support/cli.js';
import { hasWitness } from '../support/needs.js';
import { multimon } from '../support/outside.js';
import { header, START, stationYaml, studio } from '../support/rehearsal.js';

function rehearse(...args) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'station.yaml'), stationYaml({ devices: {} }));
  writeFileSync(join(cwd, 'démo @home.wav'), wavBytes(studio(22050).alert(header('DMO'), { seconds: 3 }), 22050));
  return Object.assign(endec(['rehearse', '--start', new Date(START).toISOString(), ...args], { cwd }), { cwd });
}

test('prints its decisions, writes the whole of --for, and leaves no journal', (context) => {
  const { status, events, cwd } = rehearse(
    '--play',
    'lp1=démo @home.wav@30s',
    '--play',
    'NWR=démo @home.wav@1m',
    '--for',
    '90s',
    '-o',
    'air.wav',
    '--json',
  );
  expect(status).toBe(0);
  expect(events.filter(({ type }) => type === 'header').map(({ at }) => Math.round(at))).toEqual([30, 60]);
  expect(events.filter(({ type }) => type === 'decision').map(({ action }) => action)).toEqual(['relay', 'log']);
  expect(statSync(join(cwd, 'air.wav')).size).toBe(44 + 90 * 48000 * 2);
  if (hasWitness(context, 'multimon-ng', 'sox')) {
    expect(multimon(join(cwd, 'air.wav'))).toEqual([header('DMO', { sender: 'KXXX/FM' }), 'NNNN', 'NNNN', 'NNNN']);
  }
  expect(readdirSync(cwd).sort()).toEqual(['air.wav', 'démo @home.wav', 'station.yaml']);
});

test('says when it ended too soon to show everything', () => {
  const { stdout, stderr } = rehearse('--play', 'lp1=démo @home.wav', '--for', '10s');
  expect(stdout).toMatch(/relay +DMO from lp1: rule 1 relays/);
  expect(stderr).toContain('DMO on air');
});

test.for([
  [['--play', 'lp2=a.wav'], 2, 'There are: lp1, nwr, state'],
  [['--play', 'a.wav'], 2, 'lp1=alert.wav'],
  [['--play', 'lp1=démo @home.wav@2m'], 2, 'after the rehearsal has ended'],
  [['--play', 'lp1=démo @home.wav', '-o', 'démo @home.wav'], 2, 'would overwrite'],
  [['--play', 'lp1=missing.wav'], 1, 'missing.wav'],
  [['--for', '30d', '-o', 'air.wav'], 2, 'limited'],
])('refuses %j', ([args, status, cause]) => {
  expect(rehearse('--for', '1m', ...args)).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});
