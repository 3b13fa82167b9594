// The voices of the alerts that are held, queued or on air, and of the copies that stand by for them.
import { formatDuration, SECOND_MS } from '../../same/time.js';
import { isEan, nameOf, type Alert } from '../../station/alert.js';
import type { Dispatcher } from '../dispatcher.js';
import { CopySelector } from '../../message/copy-selector.js';
import { VoiceTrack } from '../../message/voice-track.js';

/** More waiting voices than this are read back from the disk when their turn comes. */
const MAX_IN_MEMORY = 12;
const EAN_ALARM_SECONDS = 15;
/** Repeated when an EAN goes back on air, to cover what was queued when the output failed. */
const RESUME_SECONDS = 6;

interface StoredVoice {
  voice: VoiceTrack;
  input?: string;
  /** Ends the saving of it. */
  close?: () => void;
  /** An EAN's place, kept from one turn on air to the next. */
  live?: CopySelector;
  /** Since when no source of an EAN has had sound. */
  idleSince?: number;
}

export class VoiceStore {
  private readonly kept = new Map<string, StoredVoice>();

  constructor(private readonly dispatcher: Dispatcher) {}

  /** Call once the station has judged the alert. Only the voice of one that may air is saved. */
  open(id: string, input?: string): VoiceTrack {
    const { records, station, rate } = this.dispatcher;
    const voice = new VoiceTrack(rate);
    const alert = station.view.find(id);
    const recording = alert && records.recording(id, 'voice', rate);
    voice.endless = alert !== undefined && isEan(alert);
    voice.tap = recording?.write;
    this.kept.set(id, { voice, input, close: recording?.close });
    if (voice.endless && input) {
      for (const other of this.kept.values()) {
        if (other.input === input && other.voice !== voice && !alert?.doubt) other.voice.finish('closed');
      }
    }
    return voice;
  }

  addWhole(id: string, samples: Float32Array): void {
    const voice = this.open(id);
    voice.append(samples, true);
    voice.finish('eom');
    this.tidy();
  }

  /** For airing. A message starts from its beginning each time, but an EAN goes on from where it was. */
  forAir(id: string): CopySelector {
    const kept = this.kept.get(id);
    if (kept?.live) kept.live.rewind(RESUME_SECONDS);
    const message =
      kept?.live ??
      this.message(id, (to) => {
        const input = [...this.kept.values()].find(({ voice }) => voice === to)?.input;
        this.dispatcher.log({
          type: 'system',
          what: 'source-changed',
          alert: id,
          reason: `its input failed, so the message goes on from ${input}`,
        });
      });
    if (kept?.voice.endless) kept.live = message;
    return message;
  }

  message(id: string, switched?: (to: VoiceTrack) => void): CopySelector {
    const { records, rate } = this.dispatcher;
    const voice =
      this.kept.get(id)?.voice ?? VoiceTrack.whole(records.savedVoice(id, rate) ?? new Float32Array(), rate);
    return new CopySelector(voice, () => this.copies(id).map((copy) => copy.voice), switched);
  }

  /** How much of an EAN has come in and not yet aired. */
  backlogSeconds(id: string): number {
    const kept = this.kept.get(id);
    return kept?.live?.readySeconds ?? kept?.voice.spokenSeconds ?? 0;
  }

  finish(id: string): void {
    for (const { voice } of this.copies(id)) voice.finish('eom');
  }

  /** Call as time passes. */
  tidy(): void {
    const { station, records } = this.dispatcher;
    const wanted = new Map(station.alerts.flatMap((alert) => [alert.id, ...alert.standbys].map((id) => [id, alert])));
    for (const [id, kept] of this.kept) {
      const alert = wanted.get(id);
      kept.voice.endless = alert !== undefined && isEan(alert);
      if (alert?.id === id && isEan(alert)) this.watchEan(alert, kept);
      if (!kept.voice.ending) continue;
      if (kept.close) this.saved(id, kept);
      const spare =
        this.kept.size > MAX_IN_MEMORY &&
        alert?.state === 'held' &&
        kept.voice.ending === 'eom' &&
        !kept.voice.endless &&
        !station.alarms.find('recording') &&
        records.journal.audioPath(id, 'voice');
      if (!alert || spare) this.kept.delete(id);
    }
    for (const { kind, subject = '' } of station.alarms.standing) {
      if (kind === 'ean-source' && !wanted.has(subject)) {
        this.dispatcher.setAlarm(kind, subject, undefined, 'the EAN is over');
      }
    }
  }

  /** At a stop, so that the disk has all that was heard. */
  close(): void {
    for (const kept of this.kept.values()) kept.close?.();
  }

  private copies(id: string): StoredVoice[] {
    return [id, ...(this.dispatcher.station.view.find(id)?.standbys ?? [])].flatMap(
      (copy) => this.kept.get(copy) ?? [],
    );
  }

  private saved(id: string, kept: StoredVoice): void {
    const { voice, input } = kept;
    kept.close?.();
    kept.close = undefined;
    this.dispatcher.station.measured(id, ((voice.end - voice.start) / voice.rate) * SECOND_MS);
    if (voice.ending === 'eom' || !input) return;
    const cause = voice.ending === 'lost' ? 'the input failed' : 'another header came, or the time limit';
    this.dispatcher.log({
      type: 'system',
      what: 'no-eom',
      alert: id,
      reason: `the message on ${input} was closed without its EOM: ${cause}`,
    });
  }

  private watchEan(alert: Alert, kept: StoredVoice): void {
    const { dispatcher } = this;
    const source = kept.live?.source ?? kept.voice;
    const voices = this.copies(alert.id).map(({ voice }) => voice);
    const open = voices.filter(({ ending }) => !ending);
    if (source.ending) return;
    const working = open.filter(({ broken }) => !broken);
    const idleSeconds = Math.min(...working.map((voice) => voice.idleSeconds));
    if (idleSeconds < EAN_ALARM_SECONDS) {
      kept.idleSince = undefined;
      const overrun = voices.some(
        ({ ending, spokenSeconds }) =>
          ending === 'eom' && spokenSeconds > 0 && source.spokenSeconds > spokenSeconds + EAN_ALARM_SECONDS,
      );
      return dispatcher.setAlarm(
        'ean-source',
        alert.id,
        overrun
          ? `the ${nameOf(alert)} goes on, though another input has had its EOM. Listen, and abort it if it is over`
          : undefined,
      );
    }
    const { eanLostMs } = dispatcher.config.station;
    kept.idleSince ??= dispatcher.steadyMs() - (working.length > 0 ? idleSeconds * SECOND_MS : 0);
    dispatcher.setAlarm(
      'ean-source',
      alert.id,
      `every source of the ${nameOf(alert)} is dead or silent. It is closed if that lasts ${formatDuration(eanLostMs)}`,
    );
    if (dispatcher.steadyMs() - kept.idleSince < eanLostMs) return;
    this.finish(alert.id);
    dispatcher.setAlarm(
      'interrupted',
      alert.id,
      `the ${nameOf(alert)} was closed without its EOM: every source was dead or silent for ${formatDuration(eanLostMs)}`,
    );
  }
}
