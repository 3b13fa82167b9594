import type { Status } from '../../box/operator/messages.js';
import type { Choices, Identity, RecentAlert } from '../../web/answers.js';

/** What the frame hands to whichever page is showing. */
export interface PageProps {
  status: Status;
  choices: Choices;
  identity: Identity;
  recent: RecentAlert[];
  connected: boolean;
}
