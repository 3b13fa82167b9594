// Certificates: reading those that a station trusts, and chaining a signer to one of them.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { messageOf, UsageError } from '../same/errors.js';
import { decodeText, printable } from '../same/text.js';
import { DAY_MS } from '../same/time.js';

const MIN_RSA_BITS = 2048;
/** P-256, P-384 and P-521. */
const CURVES = ['prime256v1', 'secp384r1', 'secp521r1'];
const MAX_CHAIN_LENGTH = 6;
const EXPIRY_NOTICE_MS = 30 * DAY_MS;

/** Every certificate in these PEM or DER files. */
export function readRoots(paths: string[]): X509Certificate[] {
  return paths.flatMap((path) => {
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (error) {
      throw new UsageError(
        `trust roots ${path} cannot be read (${messageOf(error)}). docs/cap.md says where to get them`,
      );
    }
    try {
      const blocks = [...decodeText(bytes).matchAll(/-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----/g)];
      const encoded = blocks.length > 0 ? blocks.map(([, body]) => Buffer.from(body, 'base64')) : [bytes];
      return encoded.map((der) => new X509Certificate(der));
    } catch {
      throw new UsageError(
        `${path} is not a PEM or DER certificate. Convert a .p7c or .p7b bundle with: openssl pkcs7 -inform DER -print_certs -in FILE -out roots.pem`,
      );
    }
  });
}

/** The common name of a certificate's subject or issuer. Node gives none for an empty one. */
export function commonName(name = ''): string {
  return printable(/^CN=(.*)$/m.exec(name)?.[1] ?? name).slice(0, 80) || 'no name';
}

/** As YYYY-MM-DD, in UTC. */
export function expiryDate({ validTo }: X509Certificate): string {
  return new Date(validTo).toISOString().slice(0, 10);
}

/** Names the roots that have run out or soon will, and that no newer certificate of the same name replaces. */
export function expiryWarning(roots: X509Certificate[], now: number): string | undefined {
  const endOf = ({ validTo }: X509Certificate): number => Date.parse(validTo);
  const replaces = (newer: X509Certificate, old: X509Certificate): boolean => {
    const leavesNoGap = Date.parse(newer.validFrom) <= Math.max(now, endOf(old));
    return newer.subject === old.subject && endOf(newer) > endOf(old) && leavesNoGap;
  };
  const ending = roots
    .filter((root) => endOf(root) <= now + EXPIRY_NOTICE_MS && !roots.some((other) => replaces(other, root)))
    .map((root) => `${commonName(root.subject)} ${endOf(root) < now ? 'expired' : 'expires'} on ${expiryDate(root)}`);
  return ending.length > 0 ? `the certificate of ${[...new Set(ending)].join(', and that of ')}` : undefined;
}

/** The basicConstraints extension's limit on authorities below this one, which Node does not expose. */
function pathLimit(certificate: X509Certificate): number {
  const limits = certificate.raw.toString('hex').matchAll(/0603551d13(?:0101ff)?040830060101ff0201(..)/g);
  return Math.min(...[...limits].map(([, limit]) => parseInt(limit, 16)));
}

/** Why `certificate` cannot stand `height` steps above the signer. */
function faultOf(certificate: X509Certificate, height: number, now: number): string | undefined {
  const name = `the certificate of ${commonName(certificate.subject)}`;
  if (!(now >= Date.parse(certificate.validFrom))) return `${name} is not valid until ${certificate.validFrom}`;
  if (!(now <= Date.parse(certificate.validTo))) return `${name} expired on ${certificate.validTo}`;
  const { asymmetricKeyType, asymmetricKeyDetails: { modulusLength = Infinity, namedCurve = '' } = {} } =
    certificate.publicKey;
  if (modulusLength < MIN_RSA_BITS) return `${name} has a key shorter than ${MIN_RSA_BITS} bits`;
  if (asymmetricKeyType === 'ec' && !CURVES.includes(namedCurve)) {
    return `${name} has a key on a curve other than P-256, P-384 and P-521`;
  }
  if (height > 0 && !certificate.ca) return `${name} is not that of a certificate authority`;
  if (height - 1 > pathLimit(certificate)) return `${name} allows no chain this long`;
  return undefined;
}

/**
 * Why no chain leads from the signer, through certificates that came with the alert, to a configured one. Nothing if
 * one does.
 */
export function chainFault(
  signer: X509Certificate,
  enclosed: X509Certificate[],
  roots: X509Certificate[],
  now: number,
): string | undefined {
  if (roots.length === 0) return 'no trust roots are configured';
  const unvisited = new Set([...roots, ...enclosed.filter(({ raw }) => !raw.equals(signer.raw))]);
  let fault: string | undefined;
  let issuer = signer.issuer;
  let level = [signer];
  for (let height = 0; level.length > 0 && height < MAX_CHAIN_LENGTH; height++) {
    const above: X509Certificate[] = [];
    for (const certificate of level) {
      const own = faultOf(certificate, height, now);
      fault ??= own;
      if (own) continue;
      if (roots.some((root) => root.raw.equals(certificate.raw))) return undefined;
      issuer = certificate.issuer;
      for (const candidate of unvisited) {
        if (!certificate.checkIssued(candidate) || !certificate.verify(candidate.publicKey)) continue;
        unvisited.delete(candidate);
        above.push(candidate);
      }
    }
    level = above;
  }
  return fault ?? `its issuer, ${commonName(issuer)}, is not among the trust roots`;
}
