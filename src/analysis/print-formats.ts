// The ways in which `endec decode` prints what it hears. Each method gives lines.
import type { DecoderEvent } from '../modem/events.js';
import { EOM_TEXT } from '../modem/signal.js';
import type { ValidityWindow } from '../same/time.js';
import type { ClockTime } from './recording-time.js';
import type { AnalyzedTransmission } from './transmission-analyzer.js';

/** Where and when something was heard. */
export interface Circumstances {
  file: string;
  /** Absent for mono audio. */
  channel?: number;
  /** The time of day at a place in the recording, where its start is known. */
  clock?(seconds: number): ClockTime;
  /** For a header. */
  wording?: HeaderWording;
}

export interface HeaderWording {
  text: string;
  period?: ValidityWindow;
}

export interface PrintFormat {
  event?(event: DecoderEvent, circumstances: Circumstances): string[];
  /** Absent where nothing is said of whole transmissions, which saves examining them. */
  transmission?(transmission: AnalyzedTransmission, circumstances: Circumstances): string[];
}

/** Measurements to the thousandth, but a confidence whole: what matters in it is the distance from 1. */
export function toJson(value: object, indent?: number): string {
  const rounded = (key: string, field: unknown): unknown =>
    typeof field === 'number' && key !== 'confidence' ? Math.round(field * 1000) / 1000 : field;
  return JSON.stringify(value, rounded, indent);
}

/** An event with the fields that say where and when it was heard. */
export function placed<T extends { at: number }>(
  event: T,
  { file, channel, clock }: Circumstances,
): T & { file: string } {
  const time = clock?.(event.at);
  return { ...event, file, channel, time: time?.utc, timeSource: time?.source };
}

export function jsonFormat(withBursts: boolean): PrintFormat {
  const transmission: PrintFormat['transmission'] = ({ bursts, findings, at }, circumstances) => {
    const findingLines = findings.map((text) => ({ type: 'finding', text, at }));
    return [...bursts, ...findingLines].map((line) => toJson(placed(line, circumstances)));
  };
  return {
    event: (event, circumstances) => [toJson(placed({ ...event, text: circumstances.wording?.text }, circumstances))],
    transmission: withBursts ? transmission : undefined,
  };
}

export function plainFormat(): PrintFormat {
  return {
    event(event) {
      if (event.type === 'header') return event.validation === 'valid' ? [event.header] : [];
      return event.type === 'eom' ? [EOM_TEXT] : [];
    },
  };
}
