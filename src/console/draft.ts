// The alert that is being written on the Send page. It outlasts a visit to another page, and a reload but for its file.
import type { Place } from '../same/places.js';
import { keptInTab } from './shared-value.js';

export interface TypedDraft {
  event: string;
  originator: string;
  duration: string;
  /** Absent until they are changed: the county of license. */
  places?: Place[];
  message: 'none' | 'say' | 'file';
  say: string;
  file?: File;
}

const BLANK: TypedDraft = { event: 'DMO', originator: 'EAS', duration: '15m', message: 'none', say: '' };

export const typedDraft = keptInTab('draft', BLANK, (draft) => ({ ...draft, file: undefined }));

export function clearDraft(): void {
  typedDraft.change(() => BLANK);
}
