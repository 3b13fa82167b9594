// A device process's line to the box, which may stall for any length of time.
import type { DeviceReport } from '../protocol.js';

let unsent = 0;

/** Drops the report, and returns false, if `limit` others are still waiting for the box to read them. */
export function tell(report: DeviceReport, limit = Infinity): boolean {
  if (unsent >= limit) return false;
  unsent++;
  process.send?.(report, () => unsent--);
  return true;
}
