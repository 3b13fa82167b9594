// SQLite goes on writing to a file that was deleted, emptied or replaced under it, and says nothing. This notices.
import { existsSync, rmSync, statSync } from 'node:fs';
import { inodeOf, SIDE_SUFFIXES } from './files.js';

export class FileWatch {
  private readonly inode?: bigint;
  private readonly sideInodes: (bigint | undefined)[];
  private stamp?: string;

  /** Of a database that we have just opened. Only a writer knows that nobody else should change it. */
  constructor(
    private readonly path: string,
    private readonly isWriter: boolean,
  ) {
    this.inode = inodeOf(path);
    this.sideInodes = SIDE_SUFFIXES.map((suffix) => inodeOf(path + suffix));
    this.wrote();
  }

  /** Whether the path still leads to the file that we have open. */
  get isInPlace(): boolean {
    return inodeOf(this.path) === this.inode;
  }

  /** Call after each write of our own. */
  wrote(): void {
    this.stamp = this.stampNow();
  }

  /** What somebody else has done to the file, if anything. `isStillWhole` judges one that was changed in place. */
  tampering(isStillWhole: () => boolean): string | undefined {
    if (!existsSync(this.path)) return 'was deleted or moved';
    if (!this.isInPlace) return 'was replaced';
    if (!this.isWriter) return undefined;
    if (this.stamp !== this.stampNow()) {
      if (statSync(this.path).size === 0) return 'was emptied';
      if (!isStillWhole()) return 'was written over';
      this.wrote();
    }
    const lostSide = SIDE_SUFFIXES.find((suffix) => !this.isOurSide(suffix));
    return lostSide && `lost its ${lostSide} file`;
  }

  /** Our write-ahead log would be replayed into whatever file has taken our place. */
  removeStraySides(): void {
    if (this.isInPlace) return;
    for (const suffix of SIDE_SUFFIXES) if (this.isOurSide(suffix)) rmSync(this.path + suffix, { force: true });
  }

  private isOurSide(suffix: string): boolean {
    return inodeOf(this.path + suffix) === this.sideInodes[SIDE_SUFFIXES.indexOf(suffix)];
  }

  private stampNow(): string | undefined {
    const stats = statSync(this.path, { throwIfNoEntry: false });
    return stats && `${stats.size} ${stats.mtimeMs}`;
  }
}
