// Outside text: reading it however it was saved, and keeping it harmless.

// Node 20's TextDecoder reads Windows-1252 as Latin-1 in some releases, so its 0x80 to 0x9F are mapped here.
const WINDOWS_1252 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

/** One stray byte in UTF-8 must not garble every accent, and a code page's accents almost never read as UTF-8. */
function isMostlyWhole(text: string): boolean {
  let balance = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) balance += code === 0xfffd ? -1 : 1;
  }
  return balance > 0;
}

/** Reads UTF-8 or UTF-16, with or without a byte-order mark, and failing those Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const hasLittleEndianMark = first === 0xff && second === 0xfe;
  const hasBigEndianMark = first === 0xfe && second === 0xff;
  if (hasLittleEndianMark || (first > 0 && second === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if (hasBigEndianMark || (first === 0 && second > 0)) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder('utf-8').decode(bytes);
    if (isMostlyWhole(text)) return text;
    const codeUnits = new Uint16Array(bytes).map((byte) => WINDOWS_1252.charCodeAt(byte - 0x80) || byte);
    return new TextDecoder('utf-16le').decode(codeUnits);
  }
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** One line that cannot steer a terminal or break a frame. */
export function printable(text: string): string {
  return text.replace(/[\t\r\n\u2028\u2029]+/g, ' ').replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '?');
}

/** Without it, Excel reads a CSV file in the machine's own code page. A program that reads a pipe does not expect it. */
export const BYTE_ORDER_MARK = '\ufeff';

/**
 * A spreadsheet runs a cell that starts with one of these signs, quoted or not, and in some locales it starts a new
 * cell at a semicolon. An apostrophe in front makes it text.
 */
export function csvCell(value: string | number | undefined): string {
  const text = printable(String(value ?? '')).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
