// Makes CAP alerts, signs them with certificates made on the spot, and serves them from a feed on loopback.
import { execFileSync } from 'node:child_process';
import { createHash, generateKeyPairSync, randomUUID, X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { SignedXml } from 'xml-crypto';
import { wavBytes } from '../../src/audio/write.js';
import { convertCap } from '../../src/cap/convert.js';
import { sine } from './audio.js';
import { scratch } from './cli.js';
import { kept } from './formats.js';
import { ROOT } from './needs.js';

const keys = new Map();

/** Making a key is slow, so holders of one name share one. */
function keyOf(name, bits, namedCurve) {
  if (!keys.has(name))
    keys.set(
      name,
      (namedCurve
        ? generateKeyPairSync('ec', { namedCurve })
        : generateKeyPairSync('rsa', { modulusLength: bits })
      ).privateKey.export({ type: 'pkcs8', format: 'pem' }),
    );
  return keys.get(name);
}

const opensslTime = (ms) => `${new Date(ms).toISOString().replace(/\D/g, '').slice(0, 14)}Z`;

/**
 * A key and certificate, self-signed unless `issuer` is given, and valid from 2020 to 2090. Needs openssl. Call it
 * inside a test.
 */
export function certificate(
  name,
  {
    issuer = undefined,
    ca = false,
    pathLength = undefined,
    from = Date.UTC(2020, 0),
    to = Date.UTC(2090, 0),
    bits = 2048,
    curve = undefined,
    keyName = name,
  } = {},
) {
  const folder = scratch();
  const key = keyOf(keyName, bits, curve);
  const settings = `[ca]\ndefault_ca=own\n[own]\ndatabase=index\nserial=serial\nnew_certs_dir=.\ndefault_md=sha256\npolicy=any\nx509_extensions=extensions
[any]\ncommonName=supplied\n[extensions]\nbasicConstraints=critical,CA:${ca}${pathLength === undefined ? '' : `,pathlen:${pathLength}`}\n`;
  const files = { settings, index: '', key, 'issuer.key': issuer?.key ?? key, 'issuer.pem': issuer?.pem ?? '' };
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  const openssl = (...args) => execFileSync('openssl', args, { cwd: folder, stdio: 'pipe' });
  openssl('req', '-new', '-key', 'key', '-subj', `/CN=${name}`, '-out', 'request');
  openssl(
    'ca',
    '-batch',
    '-notext',
    '-rand_serial',
    '-config',
    'settings',
    '-in',
    'request',
    '-out',
    'own.pem',
    '-keyfile',
    'issuer.key',
    ...(issuer ? ['-cert', 'issuer.pem'] : ['-selfsign']),
    '-startdate',
    opensslTime(from),
    '-enddate',
    opensslTime(to),
  );
  const pem = readFileSync(join(folder, 'own.pem'), 'utf8');
  return { key, pem, x509: new X509Certificate(pem) };
}

let authority;

/**
 * A root, and a signer under it. Write `root.pem` to a file for a feed's `roots`, or pass `roots` to `convertCap`.
 * Needs openssl.
 */
export function testAuthority() {
  if (!authority) {
    const root = certificate('Test Root', { ca: true });
    const signer = certificate('Test Signer', { issuer: root });
    authority = { root, signer, roots: [root.x509], sign: (xml) => signAlert(xml, signer) };
  }
  return authority;
}

/** Signs in the form that IPAWS uses. `enclosed` are further certificates to send along. */
export function signAlert(xml, signer, enclosed = []) {
  const signed = new SignedXml({
    privateKey: signer.key,
    publicCert: [signer, ...enclosed].map(({ pem }) => pem).join(''),
    canonicalizationAlgorithm: 'http://www.w3.org/2001/10/xml-exc-c14n#',
    signatureAlgorithm: 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
  });
  signed.addReference({
    xpath: '/*',
    isEmptyUri: true,
    transforms: ['http://www.w3.org/2000/09/xmldsig#enveloped-signature'],
    digestAlgorithm: 'http://www.w3.org/2001/04/xmlenc#sha256',
  });
  signed.computeSignature(xml);
  return signed.getSignedXml();
}

const escaped = (text) => String(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const element = (name, text) => (text === null || text === undefined ? '' : `<${name}>${escaped(text)}</${name}>`);
const pairs = (name, valueName, values) =>
  [values ?? []]
    .flat()
    .map((value) => `<${name}>${element('valueName', valueName)}${element('value', value)}</${name}>`)
    .join('');
const capTime = (time) => (typeof time === 'number' ? `${new Date(time).toISOString().slice(0, 19)}-00:00` : time);

function infoXml({
  language,
  event,
  expires,
  senderName,
  description,
  instruction,
  originator,
  parameters,
  audio,
  locations,
}) {
  const resource = (audio) =>
    `<resource>${element('resourceDesc', audio.description ?? 'EAS Broadcast Content')}` +
    `${element('mimeType', audio.mimeType ?? 'audio/x-ipaws-audio-mp3')}${element('uri', audio.url)}${element('derefUri', audio.bytes?.toString('base64'))}</resource>`;
  return [
    '<info>',
    element('language', language),
    '<category>Other</category><event>Test</event>',
    '<urgency>Unknown</urgency><severity>Unknown</severity><certainty>Unknown</certainty>',
    pairs('eventCode', 'SAME', event),
    element('expires', capTime(expires)),
    element('senderName', senderName),
    element('description', description),
    element('instruction', instruction),
    ...Object.entries({ 'EAS-ORG': originator, ...parameters }).map(([name, values]) =>
      pairs('parameter', name, values),
    ),
    ...[audio ?? []].flat().map(resource),
    `<area><areaDesc>Test area</areaDesc>${pairs('geocode', 'SAME', locations)}</area>`,
    '</info>',
  ].join('\n');
}

/**
 * An unsigned DMO for Ada County, sent now and good for an hour. Any field can be given, or left out with null.
 * Times are milliseconds or text. `audio` is `{url}`, `{bytes}` or a list of them. Each of `infos` is one block's differences from the
 * rest.
 */
export function capXml(fields = {}) {
  const sent = 'sent' in fields ? fields.sent : Date.now();
  const all = {
    identifier: randomUUID(),
    sender: 'tests@example.org',
    status: 'Actual',
    msgType: 'Alert',
    scope: 'Public',
    code: 'IPAWSv1.0',
    language: 'en-US',
    event: 'DMO',
    originator: 'CIV',
    locations: ['016001'],
    expires: (new Date(sent).getTime() || 0) + 3_600_000,
    senderName: 'Test Agency',
    description: 'This is a demonstration.',
    infos: [{}],
    ...fields,
    sent: capTime(sent),
  };
  const head = ['identifier', 'sender', 'sent', 'status', 'msgType', 'scope', 'code', 'references'].map((name) =>
    element(name, all[name]),
  );
  return [
    '<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">',
    ...head,
    ...all.infos.map((info) => infoXml({ ...all, ...info })),
    '</alert>',
  ].join('\n');
}

/** Text or bytes, as station KXXX/FM in Boise reads them. */
export function convert(xml, options = {}) {
  return convertCap(Buffer.from(xml), { sender: 'KXXX/FM', timezone: 'America/Boise', ...options });
}

/** What a later Update or Cancel puts in `references` to name this alert. */
export function referenceOf(xml) {
  return ['sender', 'identifier', 'sent'].map((name) => new RegExp(`<${name}>([^<]*)`).exec(xml)[1]).join(',');
}

/** A tone to stand for an alert's recording. An MP3 or FLAC is one of fixtures/formats/, and takes only `seconds`. */
export function toneFile(extension, { seconds = 2, hz = 440, gainDb = -20, rate = 22050 } = {}) {
  if (extension !== 'wav') return kept(`tone-${seconds}s.${extension}`);
  return Buffer.from(wavBytes(sine(hz, seconds, rate, 10 ** (gainDb / 20)), rate));
}

const PRINTED = join(ROOT, 'node_modules/.cache/soft-endec');

/** A shell command that prints these samples, at 8 kHz, as a WAV. The file outlasts the test, and others share it. */
export function printing(samples) {
  const wav = wavBytes(samples, 8000);
  const path = join(PRINTED, `${createHash('sha256').update(wav).digest('hex')}.wav`);
  if (!existsSync(path)) {
    mkdirSync(PRINTED, { recursive: true });
    writeFileSync(`${path}.${process.pid}`, wav);
    renameSync(`${path}.${process.pid}`, path);
  }
  return `cat '${path.replaceAll("'", `'\\''`)}'`;
}

const hum = (seconds, hz = 700) => printing(sine(hz, seconds, 8000, 0.7));

/** A speech command that makes a tone of every text. */
export const humming = (seconds = 1, hz?) => ['sh', '-c', `cat >/dev/null; ${hum(seconds, hz)}`];

/** The same, for as many seconds as go with the first shell pattern that the text matches. With 0 it fails. */
export function hummingBy(secondsByPattern) {
  const cases = Object.entries(secondsByPattern).map(
    ([pattern, seconds]) => `${pattern}) ${seconds > 0 ? hum(seconds) : 'exit 1'};;`,
  );
  return ['sh', '-c', `case "$(cat)" in ${cases.join(' ')} esac`];
}

/** For how long a tone of `hz` is most of what is heard. */
export function toneSeconds(samples, rate, hz) {
  const length = Math.round(rate / 20);
  let frames = 0;
  for (let start = 0; start + length <= samples.length; start += length) {
    let [real, imaginary, power] = [0, 0, 0];
    for (let i = 0; i < length; i++) {
      const [sample, phase] = [samples[start + i], (2 * Math.PI * hz * i) / rate];
      real += sample * Math.cos(phase);
      imaginary += sample * Math.sin(phase);
      power += sample ** 2;
    }
    if ((2 * (real ** 2 + imaginary ** 2)) / length > 0.7 * power) frames++;
  }
  return (frames * length) / rate;
}

/**
 * An Atom feed in the shape of IPAWS's, on 127.0.0.1 until the test ends. Its audio needs the feed's `allowPrivate`.
 */
export async function feedServer() {
  const routes = new Map();
  const entries = [];
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ path: request.url, headers: request.headers, time: Date.now() });
    const route = routes.get(request.url) ?? ((_, missing) => missing.writeHead(404).end());
    if (typeof route === 'function') route(request, response);
    else response.end(route);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const origin = `http://127.0.0.1:${server.address().port}`;

  const feed = {
    url: `${origin}/feed`,
    /** Every request so far: `{path, headers, time}`. */
    requests,
    /** Puts bytes, text or a `(request, response)` handler at a path, `/feed` included, and gives its URL. */
    serve(path, content) {
      routes.set(path, content);
      return origin + path;
    },
    /** Lists a document, or a handler, in the feed, and gives its path. */
    publish(content) {
      const path = `/eas/${entries.length + 1}`;
      feed.list(feed.serve(path, content));
      return path;
    },
    list(url) {
      entries.unshift(
        `<entry><title>DMO</title><link href="${url}"/><id>${url}</id><updated>${new Date().toISOString()}</updated></entry>`,
      );
    },
    /** The handler that `/feed` starts with. */
    index(request, response) {
      const etag = `"${entries.length}"`;
      if (request.headers['if-none-match'] === etag) response.writeHead(304).end();
      else
        response
          .writeHead(200, { etag })
          .end(`<feed xmlns="http://www.w3.org/2005/Atom"><title>TEST FEED</title>${entries.join('')}</feed>`);
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
  feed.serve('/feed', feed.index);
  onTestFinished(feed.close);
  return feed;
}
