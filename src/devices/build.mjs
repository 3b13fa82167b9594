// ALSA reads this file itself, so it ships as it is written.
import { cpSync } from 'node:fs';

cpSync('src/devices/child/one-card.conf', 'dist/devices/child/one-card.conf');
