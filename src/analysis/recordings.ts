// The recordings that some paths name. A folder stands for the audio under it.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { seemsAudio } from '../audio/formats.js';

export interface Recording {
  file: string;
  /** Why it is known already that it cannot be read. */
  failure?: string;
}

export interface RecordingList {
  recordings: Recording[];
  hasFolder: boolean;
  passedOver: number;
}

/** How the names of the alerts that are extracted from a file begin. */
export function extractPrefix(file: string): string {
  return file === '-' ? 'stdin' : parse(file).name.slice(0, 60);
}

function kindOf(path: string): 'folder' | 'file' | 'special' | 'unreachable' {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return 'folder';
    return stats.isFile() ? 'file' : 'special';
  } catch {
    return 'unreachable';
  }
}

/** Hour 9 comes before hour 10. */
function inNaturalOrder(names: string[]): string[] {
  const keys = new Map(names.map((name) => [name, name.replace(/\d+/g, (digits) => digits.padStart(20, '0'))]));
  return names.sort().sort((a, b) => Number(keys.get(a)! > keys.get(b)!) - Number(keys.get(a)! < keys.get(b)!));
}

class FolderWalk {
  readonly list: RecordingList = { recordings: [], hasFolder: false, passedOver: 0 };
  /** Links can lead to a folder twice, or in a circle. */
  private readonly entered = new Set<string>();

  constructor(private readonly output?: string) {}

  async enter(folder: string, isNamed: boolean): Promise<void> {
    this.list.hasFolder = true;
    let names: string[];
    try {
      const real = realpathSync(folder);
      if (this.entered.has(real) || (real === this.output && !isNamed)) return;
      this.entered.add(real);
      names = readdirSync(folder);
    } catch (error) {
      const failure = `cannot list this folder (${(error as NodeJS.ErrnoException).code})`;
      return void this.list.recordings.push({ file: folder, failure });
    }
    for (const name of inNaturalOrder(names)) await this.visit(join(folder, name), name);
  }

  private async visit(path: string, name: string): Promise<void> {
    const kind = kindOf(path);
    if (kind === 'folder') return this.enter(path, false);
    // macOS keeps a file's attributes under its name with this prefix, and a pipe or a device might never end.
    const mayBeRecording = kind !== 'special' && !name.startsWith('._');
    // What cannot be looked at may be audio, so it is tried, and fails aloud.
    if (mayBeRecording && (await seemsAudio(path).catch(() => true))) this.list.recordings.push({ file: path });
    else this.list.passedOver++;
  }
}

/** What is written to the folder `output` is no recording, unless that folder is named itself. */
export async function listRecordings(paths: string[], output?: string): Promise<RecordingList> {
  const walk = new FolderWalk(output && realpathSync(output));
  for (const path of paths) {
    if (path !== '-' && kindOf(path) === 'folder') await walk.enter(path, true);
    else walk.list.recordings.push({ file: path });
  }
  return walk.list;
}
