import { Option } from 'commander';
import { BACKENDS } from '../devices/ports.js';

export function backendOption(): Option {
  const help = 'alsa runs arecord and aplay (default: the first that works on this machine)';
  return new Option('--backend <name>', help).choices(BACKENDS);
}
