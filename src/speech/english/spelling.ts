// Numbers and letters as words. Engines guess at them, and Flite takes 12000 for a postal code.

const SMALL = `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
  seventeen eighteen nineteen`.split(/\s+/);
const TENS = ['', '', 'twenty', 'thirty', 'forty', 'fifty', 'sixty', 'seventy', 'eighty', 'ninety'];
const SCALES: [number, string][] = [
  [1e9, 'billion'],
  [1e6, 'million'],
  [1e3, 'thousand'],
  [100, 'hundred'],
];
const ODD_ORDINALS: Partial<Record<string, string>> = {
  one: 'first',
  two: 'second',
  three: 'third',
  five: 'fifth',
  eight: 'eighth',
  nine: 'ninth',
  twelve: 'twelfth',
};

export function cardinal(number: number): string {
  if (number < SMALL.length) return SMALL[number];
  const [size, name] = SCALES.find(([size]) => number >= size) ?? [10];
  const count = Math.floor(number / size);
  const leading = name ? `${cardinal(count)} ${name}` : TENS[count];
  return number % size === 0 ? leading : `${leading} ${cardinal(number % size)}`;
}

export function ordinal(number: number): string {
  return cardinal(number).replace(/\w+$/, (last) => ODD_ORDINALS[last] ?? `${last.replace(/y$/, 'ie')}th`);
}

/** As a year, a road or a time is said: "two eighty four", "nineteen oh five". */
export function inPairs(number: number): string {
  const last = number % 100;
  const isRound = last === 0 ? number % 1000 === 0 : number > 1000 && number % 1000 < 10;
  if (number < 100 || isRound) return cardinal(number);
  const ending = last === 0 ? 'hundred' : minutes(last);
  return `${cardinal(Math.floor(number / 100))} ${ending}`;
}

export function minutes(number: number): string {
  return number < 10 ? `oh ${cardinal(number)}` : cardinal(number);
}

/** Hyphens keep an engine from reading the letter A as a word. */
export function spelled(characters: string): string {
  const runs = characters.match(/[a-z]+|\d+/gi) ?? [];
  const said = runs.map((run) =>
    /\d/.test(run) ? [...run].map((digit) => SMALL[Number(digit)]).join(' ') : [...run.toUpperCase()].join('-'),
  );
  return said.join(', ');
}
