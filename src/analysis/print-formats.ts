// The three ways in which `endec decode` prints what it hears. Each method gives lines.
import type { DecoderEvent } from '../modem/events.js';
import { EOM_TEXT } from '../modem/signal.js';
import type { AnalysedTransmission } from './transmission-analyser.js';

export interface FileAndChannel {
  file: string;
  /** Absent for mono audio. */
  channel?: number;
}

export interface PrintFormat {
  /** `text` is a header's sentence. */
  event(event: DecoderEvent, origin: FileAndChannel, text?: string): string[];
  /** Absent where nothing is said of whole transmissions, which saves examining them. */
  transmission?(transmission: AnalysedTransmission, origin: FileAndChannel): string[];
}

/** Measurements to the thousandth, but a confidence whole: what matters in it is the distance from 1. */
export function toJson(value: object, indent?: number): string {
  const rounded = (key: string, field: unknown): unknown =>
    typeof field === 'number' && key !== 'confidence' ? Math.round(field * 1000) / 1000 : field;
  return JSON.stringify(value, rounded, indent);
}

export function jsonFormat(withBursts: boolean): PrintFormat {
  const transmission: PrintFormat['transmission'] = ({ bursts, findings, at }, origin) => {
    const findingLines = findings.map((text) => ({ type: 'finding', text, at }));
    return [...bursts, ...findingLines].map((line) => toJson({ ...line, ...origin }));
  };
  return {
    event: (event, origin, text) => [toJson({ ...event, text, ...origin })],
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
