// The recordings that some paths name. A folder stands for the audio under it.
import { lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, parse } from 'node:path';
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

export function kindOf(path: string): 'folder' | 'file' | 'special' | 'unreachable' {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return 'folder';
    return stats.isFile() ? 'file' : 'special';
  } catch {
    return 'unreachable';
  }
}

function isLink(path: string): boolean {
  try {
    return lstatSync(path).isSymbolicLink();
  } catch {
    return false;
  }
}

/** Hour 9 comes before hour 10. */
function inNaturalOrder(names: string[]): string[] {
  const keys = new Map(names.map((name) => [name, name.replace(/\d+/g, (digits) => digits.padStart(20, '0'))]));
  return names.sort().sort((a, b) => Number(keys.get(a)! > keys.get(b)!) - Number(keys.get(a)! < keys.get(b)!));
}

class FolderWalk {
  readonly list: RecordingList = { recordings: [], hasFolder: false, passedOver: 0 };
  /** Real paths. Links can lead to a file or a folder twice, or in a circle. */
  private readonly met = new Set<string>();
  private readonly links: string[] = [];

  constructor(private readonly output?: string) {}

  async enter(folder: string, isNamed: boolean): Promise<void> {
    this.list.hasFolder = true;
    let names: string[];
    try {
      const real = realpathSync(folder);
      if (!this.isNew(real) || (real === this.output && !isNamed)) return;
      names = readdirSync(folder);
    } catch (error) {
      const failure = `cannot list this folder (${(error as NodeJS.ErrnoException).code})`;
      return void this.list.recordings.push({ file: folder, failure });
    }
    for (const name of inNaturalOrder(names)) {
      // A bare `-` is standard input.
      const path = join(folder, name).replace(/^-$/, './-');
      if (isLink(path)) this.links.push(path);
      else await this.visit(path);
    }
  }

  /** Links come last, so that a recording goes by its own name, which may hold its date. */
  async followLinks(): Promise<void> {
    while (this.links.length > 0) await this.visit(this.links.shift()!);
  }

  private isNew(real: string): boolean {
    if (this.met.has(real)) return false;
    this.met.add(real);
    return true;
  }

  private async visit(path: string): Promise<void> {
    const kind = kindOf(path);
    if (kind === 'folder') return this.enter(path, false);
    if (kind === 'file' && !this.isNew(realpathSync.native(path))) return;
    // Node has put this character for the bytes that it could not read.
    if (kind === 'unreachable' && path.includes('\ufffd')) {
      return void this.list.recordings.push({ file: path, failure: 'its name is not in UTF-8; rename it' });
    }
    // macOS keeps a file's attributes under its name with this prefix, and a pipe or a device might never end.
    const mayBeRecording = kind !== 'special' && !basename(path).startsWith('._');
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
  await walk.followLinks();
  return walk.list;
}
