// Readers of typed flag values.
import { InvalidArgumentError } from 'commander';
import { MAX_RATE, MIN_RATE } from '../modem/signal.js';

export function number(typed: string): number {
  if (Number(typed) < 0) throw new InvalidArgumentError('It must be a number, 0 or more.');
  if (!/^\d+(\.\d+)?$/.test(typed.trim())) throw new InvalidArgumentError('It must be a number.');
  return Number(typed);
}

/** For a flag that may be repeated. */
export function collect(typed: string, earlier: string[] = []): string[] {
  return [...earlier, typed];
}

export function channelNumber(typed: string): number {
  if (!/^0*[1-9]\d*$/.test(typed.trim())) throw new InvalidArgumentError('Channels are counted from 1.');
  return Number(typed);
}

/** `22050`, or `44.1k` as sox and rtl_fm take it. */
export function sampleRate(typed: string): number {
  const [, digits, kilo] = /^(\d+(?:\.\d+)?) ?(k)?(?:hz)?$/i.exec(typed.trim()) ?? [];
  const rate = Number(`${digits}e${kilo ? 3 : 0}`);
  if (!Number.isInteger(rate) || rate < MIN_RATE || rate > MAX_RATE) {
    throw new InvalidArgumentError(`It must be a whole number from ${MIN_RATE} to ${MAX_RATE}.`);
  }
  return rate;
}
