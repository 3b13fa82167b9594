// Calls to the box.
const PATIENCE_MS = 20_000;
const UPLOAD_PATIENCE_MS = 600_000;
const SCRIPT_KEYS = ['say', 'audio', 'message'];

export class ApiError extends Error {
  /** `status` is 0 when no answer came. */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** If so, an order may or may not have been carried out. */
export const wentUnanswered = (error: unknown): boolean => error instanceof ApiError && error.status === 0;

type QueryValues = Record<string, string | number | string[] | undefined>;

export function url(path: string, query: QueryValues = {}): string {
  const pairs = Object.entries(query).flatMap(([key, value]) => [value ?? []].flat().map((one) => [key, String(one)]));
  const search = new URLSearchParams(pairs.filter(([, value]) => value !== '')).toString();
  return `/api/${path}${search && `?${search}`}`;
}

const asJson = (response: Response): Promise<unknown> => response.json();

async function call<T>(address: string, init: RequestInit, patienceMs: number, read = asJson): Promise<T> {
  const response = await fetch(address, { ...init, signal: AbortSignal.timeout(patienceMs) }).catch(() => undefined);
  const answer = response && (await (response.ok ? read : asJson)(response).catch(() => undefined));
  if (!response || answer === undefined) throw new ApiError(0, 'The box did not answer.');
  if (!response.ok) throw new ApiError(response.status, (answer as { error: string }).error);
  return answer as T;
}

export const get = <T>(address: string): Promise<T> => call(address, {}, PATIENCE_MS);

export function post<T>(path: string, body: object = {}, read = asJson): Promise<T> {
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const makesAudio = Object.entries(body).some(([key, value]) => SCRIPT_KEYS.includes(key) && value !== undefined);
  return call(url(path), init, makesAudio ? UPLOAD_PATIENCE_MS : PATIENCE_MS, read);
}

export const postForFile = (path: string, body: object): Promise<{ file: Blob; headers: Headers }> =>
  post(path, body, async (response) => ({ file: await response.blob(), headers: response.headers }));

export function upload<T>(address: string, file: Blob): Promise<T> {
  return call(
    address,
    { method: 'POST', headers: { 'content-type': 'application/octet-stream' }, body: file },
    UPLOAD_PATIENCE_MS,
  );
}

export const alertPath = (alert: string, ...rest: string[]): string =>
  ['alerts', encodeURIComponent(alert), ...rest].join('/');

/** A name such as lp1 or drill.wav keeps its case. */
export function sentenceOf(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return text.replace(/^\p{Ll}(?!\p{L}*(?:[\d_]|\.\w))/u, (letter) => letter.toUpperCase());
}
