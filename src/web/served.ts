import type { Config } from '../box/config/config.js';
import type { Journal } from '../box/for-web.js';
import type { Panel } from '../box/panel.js';

/** The box that a console serves. */
export interface Served {
  panel: Panel;
  journal: Journal;
  /** Read for each request, so that a getter follows a reload. */
  readonly config: Config;
  /** The simulated station: it listens on loopback, on any port that is free, and has a one-time sign-in link. */
  demo?: boolean;
}
