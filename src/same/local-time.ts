// A moment as the log and the messages write it.
const formats = new Map<string, Intl.DateTimeFormat>();

/** `2026-03-04 10:30:02 MST`. The zone tells apart the hour that comes twice each autumn. */
export function localTime(time: string, timeZone: string): string {
  const two = '2-digit';
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-US', {
      timeZone,
      year: 'numeric',
      month: two,
      day: two,
      hour: two,
      minute: two,
      second: two,
      hourCycle: 'h23',
      timeZoneName: 'short',
    });
  formats.set(timeZone, format);
  return format.format(new Date(time)).replace(/^(\d\d)\/(\d\d)\/(\d+),\s/, '$3-$1-$2 ');
}
