// Gets ready the languages that are to follow each alert's EOM. They are screened like any message, since a burst in
// them would air outside an alert.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { LaterLanguage } from '../air/after-eom.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { Dispatcher } from '../dispatcher.js';
import type { SecondaryAudio } from './audio.js';

export class LaterLanguages {
  private readonly byAlert = new Map<string, LaterLanguage[]>();

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'track'>,
    private readonly voices: Pick<VoiceStore, 'openApart'>,
  ) {}

  add(id: string, secondaries: SecondaryAudio[]): void {
    const languages = secondaries.map(({ language, audio }) => {
      const later: LaterLanguage = { language, reason: 'it was not ready in time' };
      void this.dispatcher.track(this.screen(id, audio, later));
      return later;
    });
    this.byAlert.set(id, languages);
  }

  /** Whichever of the alert's copies brought them. */
  of(copies: { id: string }[]): LaterLanguage[] {
    const lists = copies.map((copy) => this.byAlert.get(copy.id) ?? []);
    return lists.find(({ length }) => length > 0) ?? [];
  }

  forget(id: string): void {
    this.byAlert.delete(id);
  }

  private async screen(id: string, audio: SecondaryAudio['audio'], later: LaterLanguage): Promise<void> {
    const { reason, samples } = await audio;
    if (samples) {
      const reader = this.voices.openApart(id);
      const { rate } = reader.copy;
      for (let start = 0; start < samples.length; start += rate) {
        reader.push(samples.subarray(start, start + rate));
        await nextTurn();
      }
      reader.finish('eom');
      later.copy = reader.copy;
    }
    later.reason = reason;
  }
}
