/** A place in a recording: `1:05.3`, or `2:01:05.3` past the first hour. */
export function timecode(seconds: number, decimals = 1): string {
  const rounded = Number(Math.max(0, seconds).toFixed(decimals));
  const hours = Math.floor(rounded / 3600);
  const minutes = Math.floor(rounded / 60) % 60;
  const rest = (rounded % 60).toFixed(decimals).replace(/^\d\b/, '0$&');
  return hours > 0 ? `${hours}:${String(minutes).padStart(2, '0')}:${rest}` : `${minutes}:${rest}`;
}
