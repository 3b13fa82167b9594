// Checks what a caller passes, since JavaScript has no compiler to do so.
import { UsageError } from '../same/errors.js';

export function checkText(name: string, value: unknown): void {
  if (typeof value !== 'string') throw new UsageError(`${name} must be a string`);
}

export function checkSamples(samples: unknown): void {
  if (!(samples instanceof Float32Array || samples instanceof Int16Array)) {
    throw new UsageError('samples must be a Float32Array or an Int16Array');
  }
}

export function instantOf(name: string, date = new Date()): number {
  if (!(date instanceof Date) || Number.isNaN(date.getTime())) throw new UsageError(`${name} must be a valid Date`);
  return date.getTime();
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function optionsOf<Options extends object>(options: Options | undefined): Partial<Options> {
  if (options !== undefined && !isObject(options)) throw new UsageError('the options must be an object');
  return options ?? {};
}
