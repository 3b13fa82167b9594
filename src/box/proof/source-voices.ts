// Keeps the measurements of each source copy after its audio has gone, to compare with what the air monitors hear.
import type { Copy } from '../../message/copy.js';
import { MINUTE_MS } from '../../same/time.js';
import { type Alert, receiptsOf } from '../../station/alert.js';

/** After an alert was last awaited, so that a late relay can be compared too. */
const KEEP_MS = 30 * MINUTE_MS;

export class SourceVoices {
  private readonly kept = new Map<string, { copy: Copy; wantedMs?: number }>();

  add(copy: Copy): void {
    this.kept.set(copy.origin.id, { copy });
  }

  of(alert: Alert): Copy[] {
    return receiptsOf(alert).flatMap(({ id }) => this.kept.get(id)?.copy ?? []);
  }

  tidy(steadyMs: number, isWanted: (id: string) => boolean): void {
    for (const [id, kept] of this.kept) {
      const isInUse = !kept.copy.ending || isWanted(id);
      if (isInUse || kept.wantedMs === undefined) kept.wantedMs = steadyMs;
      if (steadyMs > kept.wantedMs + KEEP_MS) this.kept.delete(id);
    }
  }
}
