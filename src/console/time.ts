// Times are shown in the station's zone, wherever the browser is.
const formats = new Map<string, Intl.DateTimeFormat>();

function format(time: string, options: Intl.DateTimeFormatOptions): string {
  const key = JSON.stringify(options);
  const formatter = formats.get(key) ?? new Intl.DateTimeFormat('en-US', options);
  formats.set(key, formatter);
  return formatter.format(new Date(time));
}

export const clock = (time: string, timeZone: string): string => format(time, { timeZone, timeStyle: 'medium' });
export const clockAndZone = (time: string, timeZone: string): string => format(time, { timeZone, timeStyle: 'long' });
export const day = (time: string, timeZone: string): string => format(time, { timeZone, dateStyle: 'full' });

export function dayAndTime(time: string, timeZone: string): string {
  return format(time, { timeZone, month: 'short', day: 'numeric', hour: 'numeric', minute: '2-digit' });
}

export function dateAndTime(time: string, timeZone: string): string {
  return format(time, { timeZone, dateStyle: 'long', timeStyle: 'short' });
}

export function isoDate(time: string, timeZone: string): string {
  const [month, date, year] = format(time, { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' }).split('/');
  return `${year}-${month}-${date}`;
}

// These three take a date with no time, which JavaScript reads as UTC.
export const shortDate = (date: string): string => format(date, { timeZone: 'UTC', month: 'short', day: 'numeric' });
export const longDate = (date: string): string => format(date, { timeZone: 'UTC', dateStyle: 'long' });
export const monthAndYear = (date: string): string => format(date, { timeZone: 'UTC', month: 'long', year: 'numeric' });

export const between = (from: string, to: string): string =>
  minutesAndSeconds((Date.parse(to) - Date.parse(from)) / 1000);

/** `4:07` or `1:04:07`, and never below nothing. */
export function minutesAndSeconds(exactSeconds: number): string {
  const seconds = Math.max(0, Math.round(exactSeconds));
  const hours = Math.floor(seconds / 3600);
  const minutes = Math.floor(seconds / 60) % 60;
  const two = (value: number): string => String(value).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}
