// Gets ready the languages that are to follow each alert's EOM. They are screened like any message, since a burst in
// them would air outside an alert.
import type { AlertCopy } from '../../station/alert.js';
import { inSlices } from '../../work/queue.js';
import type { LaterLanguage } from '../air/after-eom.js';
import { screening } from '../air/screening.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { Dispatcher } from '../dispatcher.js';
import type { SecondaryAudio } from './audio.js';

export class LaterLanguages {
  private readonly byAlert = new Map<string, LaterLanguage[]>();

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'track'>,
    private readonly voices: Pick<VoiceStore, 'openApart'>,
  ) {}

  add(copy: AlertCopy, secondaries: SecondaryAudio[]): void {
    const languages = secondaries.map(({ language, audio }) => {
      const later: LaterLanguage = { language, reason: 'it was not ready in time', isBeingMade: true };
      void this.dispatcher.track(this.screen(copy, audio, later));
      return later;
    });
    this.byAlert.set(copy.id, languages);
  }

  /** Whichever of the alert's copies brought them. */
  of(copies: { id: string }[]): LaterLanguage[] {
    const lists = copies.map((copy) => this.byAlert.get(copy.id) ?? []);
    return lists.find(({ length }) => length > 0) ?? [];
  }

  forget(id: string): void {
    this.byAlert.delete(id);
  }

  private async screen({ id, ruling }: AlertCopy, audio: SecondaryAudio['audio'], later: LaterLanguage): Promise<void> {
    const { reason, samples } = await audio;
    if (samples) {
      const reader = this.voices.openApart(id);
      await inSlices(screening(reader, [samples]), ruling.priority);
      reader.finish('eom');
      later.copy = reader.copy;
    }
    later.reason = reason;
    later.isBeingMade = false;
  }
}
