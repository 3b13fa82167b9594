// Loads libsql. Its binary is an optional dependency, so an install can lack it.
// It was chosen because it ships binaries for x64 and ARM, so a Raspberry Pi needs no compiler.
import { createRequire } from 'node:module';
import type Database from 'libsql';

function load(): typeof Database {
  try {
    return createRequire(import.meta.url)('libsql') as typeof Database;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    throw new Error(
      `this command needs the journal, and libsql's binary for ${process.platform} on ${process.arch} is not installed. ` +
        'Install soft-endec again on this computer, without --omit=optional',
      { cause: error },
    );
  }
}

export const Sqlite: typeof Database = load();
