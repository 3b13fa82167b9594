// The visual message of §11.51(d), for a keyer. Each message crosses the screen whole at least once, and again while
// its audio lasts. Only two things cut a pass short: an operator's abort, and an EAN. Nothing else is ever drawn, since
// this is on air.
import { follow, type Handlers } from './events.js';

/** About 150 words a minute. */
const CHARACTERS_A_SECOND = 14;
const REJOIN_MS = 5000;

interface CrawlText {
  alert: string;
  text: string;
  national: boolean;
}

const band = document.getElementById('band') as HTMLElement;
const line = document.getElementById('message') as HTMLElement;
let waiting: CrawlText[] = [];
let onAir: CrawlText | undefined;
let aborted: string | undefined;
let showing: { message: CrawlText; pass: Animation } | undefined;

function showNext(): void {
  showing?.pass.cancel();
  showing = undefined;
  const message = waiting.shift() ?? onAir;
  band.hidden = !message;
  line.textContent = message?.text ?? '';
  if (!message) return;
  const pixelsASecond = (line.offsetWidth / message.text.length) * CHARACTERS_A_SECOND;
  const seconds = (band.offsetWidth + line.offsetWidth) / pixelsASecond || 1;
  const pass = line.animate({ transform: ['translateX(100vw)', 'translateX(-100%)'] }, 1000 * seconds);
  pass.onfinish = showNext;
  showing = { message, pass };
}

function start({ alert, text, header }: { alert: string; text: string; header: string }): void {
  if (onAir?.alert === alert) return;
  onAir = { alert, text, national: /^ZCZC-...-EAN/.test(header) };
  if (onAir.national) waiting = [onAir];
  else if (![showing?.message, ...waiting].some((message) => message?.alert === alert)) waiting.push(onAir);
  if (!showing || onAir.national) showNext();
}

function withdraw(alert: string | undefined): void {
  aborted = alert;
  onAir = undefined;
  waiting = waiting.filter((message) => message.alert !== alert);
  if (showing?.message.alert === alert) showNext();
}

function lose(): void {
  onAir = undefined;
  if (document.title === 'Crawl: connected') document.title = 'Crawl: no connection';
}

const handlers: Handlers = {
  status(status) {
    document.title = 'Crawl: connected';
    if (status.onAir && status.onAir.alert !== aborted) start(status.onAir);
    else onAir = undefined;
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
    setTimeout(join, REJOIN_MS);
  },
};

function join(): void {
  follow('/api/events', handlers, new URLSearchParams(location.hash.slice(1)).get('token') ?? undefined);
}

join();
