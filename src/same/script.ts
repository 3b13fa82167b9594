// An alert's text as a voice is given it: in parts, with the sender's line breaks.

/** Marks a cut in an alert's text, and is spoken as a pause (ECIG 3.5.4). */
export const CUT_MARK = '***';

export interface ScriptPart {
  /** `opening` is the sentence that the FCC requires, and who sent the alert. */
  role: 'opening' | 'description' | 'instruction';
  language: string;
  text: string;
}

export interface LanguageScript {
  language: string;
  script: ScriptPart[];
  /** In the journal, which keeps neither a recording's link nor its content. */
  hasRecording?: boolean;
}

/** An alert in each language that a station airs. */
export interface InLanguages<T> {
  primary: T;
  /** For when the primary is in another language, and has neither a recording nor a voice. */
  english?: T;
  secondaries: T[];
}
