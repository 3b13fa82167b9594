// The visual message of §11.51(d), for a keyer. Nothing else is ever drawn, since this is on air.
//  1. An alert's text starts with its header, on the top line, and crosses the screen again while its audio lasts.
//  2. Its first pass is always finished, on a line beneath if the next alert has begun. Any later pass ends with the audio.
//  3. Only two things cut a first pass short: an operator's abort, and an EAN.
import { follow, type Handlers } from './events.js';

/** About 150 words a minute. */
const CHARACTERS_A_SECOND = 14;
const REJOIN_MS = 5000;

interface CrawlLine {
  element: HTMLElement;
  /** It has crossed the screen whole. */
  wasShown: boolean;
}

const band = document.getElementById('band') as HTMLElement;
/** By alert. */
const lines = new Map<string, CrawlLine>();
let onAir: string | undefined;
let aborted: string | undefined;
let leave = (): void => {};
let rejoining: number | undefined;

function remove(alert: string): void {
  const element = lines.get(alert)?.element;
  for (const pass of element?.getAnimations() ?? []) pass.cancel();
  element?.remove();
  lines.delete(alert);
  band.hidden = lines.size === 0;
}

function cross(alert: string, line: CrawlLine): void {
  const { element } = line;
  const pixelsASecond = (element.offsetWidth / element.textContent.length) * CHARACTERS_A_SECOND;
  const seconds = (band.offsetWidth + element.offsetWidth) / pixelsASecond || 1;
  element.animate({ transform: ['translateX(100vw)', 'translateX(-100%)'] }, 1000 * seconds).onfinish = () => {
    line.wasShown = true;
    if (alert === onAir) cross(alert, line);
    else remove(alert);
  };
}

function offAir(): void {
  if (onAir && lines.get(onAir)?.wasShown) remove(onAir);
  onAir = undefined;
}

function start({ alert, text, header }: { alert: string; text: string; header: string }): void {
  if (onAir === alert) return;
  offAir();
  onAir = alert;
  const isNational = /^ZCZC-...-EAN/.test(header);
  if (lines.has(alert)) return;
  if (isNational) for (const earlier of [...lines.keys()]) remove(earlier);
  document.getElementById('message')?.removeAttribute('id');
  const element = Object.assign(document.createElement('p'), { id: 'message', textContent: text });
  const line = { element, wasShown: false };
  lines.set(alert, line);
  band.prepend(element);
  band.hidden = false;
  cross(alert, line);
}

function withdraw(alert = ''): void {
  aborted = alert;
  onAir = undefined;
  remove(alert);
}

function lose(): void {
  offAir();
  if (document.title === 'Crawl: connected') document.title = 'Crawl: no connection';
}

const handlers: Handlers = {
  status(status) {
    document.title = 'Crawl: connected';
    if (status.onAir && status.onAir.alert !== aborted) start(status.onAir);
    else offAir();
  },
  entry(entry) {
    // An alert that is aborted before its header has no transmission to end.
    if (entry.type === 'operator' && entry.action === 'abort') withdraw(entry.alert);
    else if (entry.type === 'transmit' && entry.phase === 'start') start(entry);
  },
  lost: lose,
  refused() {
    document.title = 'Crawl: token refused';
  },
  // A reload would cut the pass short, and put the browser's error page on air if the box had gone.
  replaced() {
    lose();
    rejoining = window.setTimeout(join, REJOIN_MS);
  },
};

function join(): void {
  clearTimeout(rejoining);
  leave();
  leave = follow('/api/events', handlers, new URLSearchParams(location.hash.slice(1)).get('token') ?? undefined);
}

addEventListener('hashchange', join);
join();
