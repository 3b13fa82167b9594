// The plan presets ship as they are written, comments and all, for people to copy.
import { cpSync } from 'node:fs';

cpSync('src/config/plans', 'dist/config/plans', { recursive: true });
