// Says how long an alert waits for the station's speech command, and raises `equipment` while that does not work.
//  1. The wait grows with the text, and is short for a warning in which seconds count.
//  2. A command that ran out of time is passed over for a while, so that the alerts behind do not each wait for it.
//  3. The alarm stands until the command has spoken each language in which it failed, or is replaced.
import { sameLanguage } from '../../same/language.js';
import { printable } from '../../same/text.js';
import { MINUTE_MS, SECOND_MS } from '../../same/time.js';
import type { CommandOverseer } from '../../speech/speak.js';
import type { Dispatcher } from '../dispatcher.js';

const URGENT_WAIT = { leastMs: 5 * SECOND_MS, msPerCharacter: 3 };
/** Enough for a voice that loads a large model, and then takes longer over the words than they last. */
const USUAL_WAIT = { leastMs: 30 * SECOND_MS, msPerCharacter: 100 };
const PASSED_OVER_MS = 5 * MINUTE_MS;
const SUBJECT = 'speech';

export class CommandWatch {
  private watched?: string;
  private faults: { language: string; reason: string }[] = [];
  private passedOverUntil = -Infinity;

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'steadyMs' | 'setAlarm'>,
    private readonly command: () => string[] | undefined,
  ) {
    this.watched = command()?.join(' ');
  }

  overseerFor(secondsCount: boolean): CommandOverseer {
    const { dispatcher, watched } = this;
    const { leastMs, msPerCharacter } = secondsCount ? URGENT_WAIT : USUAL_WAIT;
    return {
      waitMs: (characters) =>
        dispatcher.steadyMs() < this.passedOverUntil ? 0 : leastMs + msPerCharacter * characters,
      report: (language, fault) => {
        if (watched !== this.watched) return;
        if (fault?.isLate) this.passedOverUntil = dispatcher.steadyMs() + PASSED_OVER_MS;
        this.faults = this.faults.filter((other) => !sameLanguage(other.language, language));
        if (fault) this.faults.push({ language, reason: printable(fault.reason) });
        dispatcher.setAlarm('equipment', SUBJECT, this.faults.at(0)?.reason, 'it works again');
      },
    };
  }

  /** Follows a reload. */
  tick(): void {
    const command = this.command()?.join(' ');
    if (command === this.watched) return;
    this.watched = command;
    this.faults = [];
    this.passedOverUntil = -Infinity;
    this.dispatcher.setAlarm('equipment', SUBJECT, undefined, 'the command has been changed');
  }
}
