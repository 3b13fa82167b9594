// Makes one header of bursts that do not match, and says how sure it is. SAME has no checksum, so this is all that
// stands against a wrong one. The tables of originators and events change how sure a reading is, and never the reading.
import { EVENTS, ORIGINATORS } from '../../same/codes.js';
import { parseHeader } from '../../same/header.js';
import { HEADER_START } from '../signal.js';
import type { SoftBurst } from './burst.js';
import type { DamageModel } from './burst-evidence.js';
import { calibrate, repeatDiscount, scatterOf } from './calibration.js';
import { codecDoubt, discountedForCodec } from './codec-damage.js';
import { isCutShort, mayHaveSlipped } from './framing.js';
import { locationsIn, properForm, type ReadHeader } from './grammar.js';
import { headerOf, linedUp, plainReading, readJointly } from './joint-reading.js';

const STEADY = { garbling: 3e-4, slipping: 0 };
const SPLICED: DamageModel = { scale: 1, flips: 1e-5, garbling: 0.02, slipping: 0.5 };
/** A reading that breaks the format is this much more likely to be wrong than its soft bits say. */
const PROBLEM_DOUBT = 20;
const CODE_LENGTH = 3;
/** How likely a code that no table lists is, beside one that is listed. */
const UNLISTED = 0.003;

export interface CombinedHeader {
  text: string;
  /** The probability that every character is right. */
  confidence: number;
}

interface FirstReading {
  header: ReadHeader;
  /** The bursts, with any slips undone. */
  lined: SoftBurst[];
  damage: Pick<DamageModel, 'garbling' | 'slipping'>;
}

/** Undefined unless a burst has slipped. A slip hides any fault of the format, so the proper one is assumed. */
function readSpliced(bursts: SoftBurst[], plainLength: number): FirstReading | undefined {
  const counts = new Set([plainLength, ...bursts.map(({ llr }) => llr.length / 8)].map(locationsIn));
  const forms = [...counts].map(properForm);
  const fits = forms.length > 1 ? forms.map((form) => readJointly(bursts, form, SPLICED, 1).logLikelihood) : [0];
  const form = forms[fits.indexOf(Math.max(...fits))];
  const reading = readJointly(bursts, form, SPLICED);
  const hasSlipped = reading.evidence.some(({ offsets }) => offsets.slice(0, form.length).some((bits) => bits !== 0));
  const header = hasSlipped ? headerOf(bursts, reading) : undefined;
  return header && { header: { ...header, form }, lined: linedUp(bursts, reading), damage: SPLICED };
}

function firstReading(bursts: SoftBurst[]): FirstReading | undefined {
  const header = plainReading(bursts);
  if (!header) return readSpliced(bursts, 0);
  const { text } = header;
  const spliced = bursts.some(({ llr }) => mayHaveSlipped(llr, text)) ? readSpliced(bursts, text.length) : undefined;
  return spliced ?? { header, lined: bursts, damage: STEADY };
}

function fieldSupport(chances: Float64Array[], read: string, listed: string[]): number {
  const chanceOf = (code: string): number => chances.reduce((all, each, at) => all * each[code.charCodeAt(at)], 1);
  const anyListed = listed.reduce((sum, code) => sum + chanceOf(code), 0);
  return (listed.includes(read) ? 1 : UNLISTED) / (anyListed + UNLISTED * (1 - anyListed));
}

/** What the probability of `text` is to be multiplied by. `chances` are those of each character at each position. */
function supportOfTables(text: string, chances: Float64Array[]): number {
  return [ORIGINATORS, EVENTS].reduce((support, table, field) => {
    const from = HEADER_START.length + field * (CODE_LENGTH + 1);
    const to = from + CODE_LENGTH;
    return support * fieldSupport(chances.slice(from, to), text.slice(from, to), [...table.keys()]);
  }, 1);
}

/** The likeliest reading of the bursts together. One burst alone has no confidence. */
export function combine(bursts: SoftBurst[]): CombinedHeader | undefined {
  if (bursts.length === 1) {
    const alone = plainReading(bursts);
    return alone && { text: alone.text, confidence: 0 };
  }
  const first = firstReading(bursts);
  if (!first) return undefined;
  const { lined, damage } = first;
  const scatter = scatterOf(lined, first.header.text);
  const { scale, flips } = calibrate(lined, first.header.text);
  const discount = repeatDiscount(scatter, bursts.length, first.header.text.length);
  const model = { ...damage, scale: scale * discount, flips };
  // After a slip, the text no longer tells which bits stand around each.
  const weighed =
    damage === STEADY ? bursts.map((burst) => discountedForCodec(burst, first.header.text, scatter)) : bursts;
  const header = headerOf(bursts, readJointly(weighed, first.header.form, model));
  if (!header) return undefined;
  const { text, probability, chances } = header;
  const { damaged, problems } = parseHeader(text);
  // Splices can take the same character out of every burst, and only the format shows it.
  if (damaged || lined.some(({ llr }) => isCutShort(llr, text))) return { text, confidence: 0 };
  const doubt = Math.max(0, 1 - probability * supportOfTables(text, chances));
  const weight = codecDoubt(scatter) * (problems.length > 0 ? PROBLEM_DOUBT : 1);
  return { text, confidence: Math.max(0, 1 - weight * doubt) };
}
