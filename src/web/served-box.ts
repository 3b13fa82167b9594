import type { Config } from '../config/config.js';
import type { Journal } from '../journal/journal.js';
import type { FrontPanel } from '../box/operator/front-panel.js';

/** The box that a console serves. */
export interface ServedBox {
  panel: FrontPanel;
  journal: Journal;
  /** Read for each request, so that a getter follows a reload. */
  readonly config: Config;
  /** The simulated station: it listens on loopback, on any port that is free, and has a one-time sign-in link. */
  demo?: boolean;
}
