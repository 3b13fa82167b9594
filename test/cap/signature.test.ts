import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { readRoots } from '../../src/cap/trust.js';
import { capXml, certificate, convert, signAlert, testAuthority } from '../support/cap.js';
import { scratch } from '../support/cli.js';
import { needs, SHARED } from '../support/needs.js';

beforeEach((context) => needs(context, 'openssl'));

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
const INCLUSIVE_1_1 = 'http://www.w3.org/2006/12/xml-c14n11';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const SHA256 = ['http://www.w3.org/2001/04/xmldsig-more#rsa-sha256', 'http://www.w3.org/2001/04/xmlenc#sha256'];
const checked = (xml, roots = testAuthority().roots) => convert(xml, { roots });
const signatureIn = (xml) => /<Signature.*<\/Signature>/s.exec(xml)[0];
const unknown = (why) => ({ result: 'accepted', signature: 'untrusted', reason: expect.stringContaining(why) });
/** Shares one key with its like, since making keys is slow. */
const issued = (name, options) => certificate(name, { keyName: options.ca ? 'authority' : 'signer', ...options });

test('tells apart trusted, of unknown origin, unsigned and invalid', () => {
  const signed = testAuthority().sign(capXml());
  expect(checked(signed)).toMatchObject({
    result: 'accepted',
    signature: 'trusted',
    reason: expect.stringContaining('Test Signer'),
  });
  expect(checked(signed, [])).toMatchObject(unknown('no trust roots'));
  expect(checked(capXml())).toMatchObject({ result: 'accepted', signature: 'unsigned' });
  expect(checked(signed.replace('016001', '016027'))).toMatchObject({
    result: 'rejected',
    signature: 'invalid',
    reason: expect.stringContaining('altered'),
  });
});

describe('a chain', () => {
  test('runs through an intermediate that is enclosed or configured, and not through a missing one', () => {
    const { root } = testAuthority();
    const middle = issued('Middle', { issuer: root, ca: true, pathLength: 0 });
    const signer = issued('Agency', { issuer: middle });
    expect(checked(signAlert(capXml(), signer, [middle])).signature).toBe('trusted');
    expect(checked(signAlert(capXml(), signer), [root.x509, middle.x509]).signature).toBe('trusted');
    expect(checked(signAlert(capXml(), signer))).toMatchObject(unknown('Middle, is not among the trust roots'));
  });

  test('may be the one certificate of a signer that is itself configured', () => {
    const signer = issued('State Server', {});
    expect(checked(signAlert(capXml(), signer), [signer.x509]).signature).toBe('trusted');
  });

  test('does not end at a root that only has the same name, nor at the real root enclosed beside a stranger', () => {
    const namesake = issued('Test Root', { ca: true });
    const signer = issued('Test Signer', { issuer: namesake });
    for (const enclosed of [[], [namesake], [testAuthority().root, testAuthority().signer]]) {
      expect(checked(signAlert(capXml(), signer, enclosed)).signature).toBe('untrusted');
    }
  });

  test('does not run through a certificate that may not issue others', () => {
    const { root, signer } = testAuthority();
    expect(checked(signAlert(capXml(), issued('Agency', { issuer: signer }), [signer]))).toMatchObject(
      unknown('not that of a certificate authority'),
    );
    const upper = issued('Upper', { issuer: root, ca: true, pathLength: 0 });
    const lower = issued('Lower', { issuer: upper, ca: true });
    expect(checked(signAlert(capXml(), issued('Agency', { issuer: lower }), [lower, upper]))).toMatchObject(
      unknown('allows no chain this long'),
    );
  });

  test.for([
    [{ to: Date.UTC(2021, 0) }, 'expired'],
    [{ from: Date.UTC(2089, 0) }, 'not valid until'],
    [{ bits: 1024, keyName: 'short' }, 'shorter than 2048'],
  ])('is broken by a certificate with %j', ([options, why]) =>
    expect(checked(signAlert(capXml(), issued('Agency', { issuer: testAuthority().root, ...options })))).toMatchObject(
      unknown(why),
    ),
  );

  test('is judged by the clock, not by the date that the alert claims', () => {
    const signer = issued('Agency', { issuer: testAuthority().root, to: Date.UTC(2021, 0) });
    const xml = signAlert(capXml({ sent: Date.UTC(2020, 6), expires: Date.UTC(2030, 0) }), signer);
    expect(convert(xml, { roots: testAuthority().roots, now: Date.UTC(2026, 0) })).toMatchObject(unknown('expired'));
  });
});

describe('content that the signature does not cover', () => {
  const other = capXml({ event: 'RWT' });
  const otherInfo = /<info>.*<\/info>/s.exec(other)[0];

  test.for(
    Object.entries({
      'a changed word': (xml) => xml.replace('demonstration', 'catastrophe'),
      'an info put first': (xml) => xml.replace('<info>', `${otherInfo}<info>`),
      'an info after the signature': (xml) => xml.replace('</alert>', `${otherInfo}</alert>`),
      'the signed alert wrapped in another': (xml) => other.replace('</alert>', `<note>${xml}</note></alert>`),
      'the signed alert inside its own signature': (xml) =>
        other.replace(
          '</alert>',
          `${signatureIn(xml).replace('</Signature>', `<Object>${xml.replace(signatureIn(xml), '')}</Object></Signature>`)}</alert>`,
        ),
      'a signature moved to another alert': (xml) => other.replace('</alert>', `${signatureIn(xml)}</alert>`),
      'a second signature': (xml) => xml.replace('</alert>', `${signatureIn(xml)}</alert>`),
      'a second SignedInfo': (xml) => xml.replace(/<SignedInfo>.*<\/SignedInfo>/s, '$&$&'),
      'words hidden in a processing instruction': (xml) => xml.replace('a demonstration', '<?x a demonstration?>'),
      'words hidden in a comment': (xml) => xml.replace('a demonstration', '<!--a demonstration-->'),
      'a changed signature value': (xml) => xml.replace(/(?<=<SignatureValue>).{8}/, 'AAAAAAAA'),
      'an empty signature value': (xml) => xml.replace(/(?<=<SignatureValue>)[^<]*/, ''),
      'a damaged certificate': (xml) => xml.replace(/(?<=<X509Certificate>).{8}/, 'AAAAAAAA'),
      'an empty signature': (xml) => xml.replace(signatureIn(xml), `<Signature xmlns="${DSIG}"/>`),
    }),
  )('rejects the alert: %s', ([, alter]) => {
    const alert = checked(
      alter(
        testAuthority().sign(
          capXml({
            msgType: 'Update',
            references: 'a,b,2026-03-04T10:00:00-07:00',
            audio: { bytes: Buffer.from('x') },
          }),
        ),
      ),
    );
    expect(alert).toMatchObject({ result: 'rejected', signature: 'invalid', references: [], renditions: undefined });
  });

  test.for(
    Object.entries({
      'an info inside the signature': (xml) =>
        xml.replace(
          '</Signature>',
          `<Object><alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">${otherInfo}</alert></Object></Signature>`,
        ),
      'a comment that splits a value': (xml) =>
        xml
          .replace('a demonstration', 'a<!-- real emergency, not a --> demonstration')
          .replace('016001', '016<!---->001'),
      'CDATA that splits a value': (xml) => xml.replace('a demonstration', '<![CDATA[a demon]]>stration'),
    }),
  )('is not read: %s', ([, alter]) => {
    const signed = testAuthority().sign(capXml());
    expect(checked(alter(signed))).toEqual(checked(signed));
  });
});

describe('a signature made by xmlsec1', () => {
  function outsideSigned({
    form = EXCLUSIVE,
    transform = undefined,
    hash = SHA256,
    uri = '',
    keyInfo = '<ds:X509Data/>',
    attributes = '',
    signer = testAuthority().signer,
    alert = undefined,
  }) {
    const folder = scratch();
    const transforms = [`${DSIG}enveloped-signature`, transform]
      .filter(Boolean)
      .map((name) => `<ds:Transform Algorithm="${name}"/>`)
      .join('');
    const template = `<ds:Signature xmlns:ds="${DSIG}"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="${form}"/><ds:SignatureMethod Algorithm="${hash[0]}"/>
      <ds:Reference URI="${uri}"><ds:Transforms>${transforms}</ds:Transforms><ds:DigestMethod Algorithm="${hash[1]}"/><ds:DigestValue/></ds:Reference></ds:SignedInfo>
      <ds:SignatureValue/><ds:KeyInfo>${keyInfo}</ds:KeyInfo></ds:Signature>`;
    const xml = capXml({ description: 'Señal & <prueba>\u2028\u0085 fin' })
      .replace('<alert ', `<alert xmlns:spare="urn:spare" ${attributes} `)
      .replace('<info>', '<!-- note --><info xml:id="part">');
    const files = {
      key: signer.key,
      pem: signer.pem,
      xml: (alert ?? xml).replace('</alert>', `${template}\n</alert>`),
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const last = ['--node-xpath', '/*/*[last()]'];
    return String(
      execFileSync('xmlsec1', ['--sign', '--privkey-pem', 'key,pem', ...last, 'xml'], { cwd: folder, stdio: 'pipe' }),
    );
  }

  test.for([
    [{}, 'trusted'],
    [{ form: INCLUSIVE }, 'trusted'],
    [{ transform: EXCLUSIVE }, 'trusted'],
    [{ form: `${EXCLUSIVE}WithComments`, transform: `${EXCLUSIVE}WithComments` }, 'trusted'],
    [{ form: `${INCLUSIVE}#WithComments`, transform: `${INCLUSIVE}#WithComments` }, 'trusted'],
    [
      { hash: ['http://www.w3.org/2001/04/xmldsig-more#rsa-sha512', 'http://www.w3.org/2001/04/xmlenc#sha512'] },
      'trusted',
    ],
    [{ hash: [`${DSIG}rsa-sha1`, `${DSIG}sha1`] }, 'untrusted'],
    [{ form: INCLUSIVE_1_1, transform: INCLUSIVE_1_1 }, 'trusted'],
    [{ form: INCLUSIVE, attributes: 'xmlns:SOAP-ENV="urn:s" xmlns:ns2="urn:n" xmlns:_a="urn:a"' }, 'trusted'],
    [{ attributes: 'xmlns:a="urn:x" xmlns:b="urn:xa" a:z="1" b:a="2"' }, 'trusted'],
    [{ keyInfo: '<ds:KeyValue/>' }, 'untrusted'],
  ])('with %j is %s', ([options, signature], context) => {
    needs(context, 'xmlsec1');
    const xml = outsideSigned(options);
    expect(checked(xml).signature).toBe(signature);
    expect(checked(xml).isUnchecked).toBeUndefined();
    expect(checked(xml.replace('016001', '016027')).signature).toBe('invalid');
  });

  test.for([
    ['P-256', 'sha256', 'trusted'],
    ['P-384', 'sha384', 'trusted'],
    ['secp224r1', 'sha256', 'untrusted'],
  ])('with ECDSA on %s and %s is %s', ([curve, hash, signature], context) => {
    needs(context, 'xmlsec1');
    const signer = certificate(curve, { issuer: testAuthority().root, curve });
    const xml = outsideSigned({ signer, hash: [SHA256[0].replace('rsa-sha256', `ecdsa-${hash}`), SHA256[1]] });
    expect(checked(xml)).toMatchObject({ signature, reason: expect.stringContaining(`signed by ${curve}`) });
    expect(checked(xml.replace(/(?<=<ds:SignatureValue>).{8}/, 'AAAAAAAA')).signature).toBe('invalid');
  });

  test.for([
    [{ uri: '#part' }, 'over the whole alert'],
    [{ hash: [SHA256[0].replace('256', '224'), SHA256[1]] }, 'rsa-sha224" is not supported'],
    [{ form: INCLUSIVE_1_1, attributes: 'xml:id="top"' }, 'c14n11" is not supported'],
    [{ keyInfo: '<ds:KeyName>ours</ds:KeyName>' }, 'no certificate to check it with'],
  ])('with %j cannot be checked, and is offered with the reason', ([options, why], context) => {
    needs(context, 'xmlsec1');
    expect(checked(outsideSigned(options))).toMatchObject({ ...unknown(why), isUnchecked: true });
  });

  test("over another's signature counts", (context) => {
    needs(context, 'xmlsec1');
    const xml = outsideSigned({ alert: signAlert(capXml(), issued('Stranger', {})) });
    expect(checked(xml).signature).toBe('trusted');
    expect(checked(xml.replace('016001', '016027')).signature).toBe('invalid');
  });
});

test('reads roots as PEM, a PEM bundle saved on Windows, or DER, and names a file that is none of them', () => {
  const { root, signer } = testAuthority();
  const saved = (content) => {
    const path = join(scratch(), 'roots');
    writeFileSync(path, content);
    return [path];
  };
  const subjects = (content) => readRoots(saved(content)).map(({ subject }) => subject);
  expect(subjects(root.x509.raw)).toEqual(['CN=Test Root']);
  expect(
    subjects(Buffer.from(`\ufeffsubject=x\n${root.pem}\n${signer.pem}`.replaceAll('\n', '\r\n'), 'utf16le')),
  ).toEqual(['CN=Test Root', 'CN=Test Signer']);
  expect(() => subjects('<html>')).toThrow(/roots is not a PEM or DER certificate/);
  expect(() => subjects(Buffer.alloc(5 * 2 ** 20))).toThrow(/roots is not a PEM or DER certificate/);
  expect(() => readRoots([join(scratch(), 'absent.pem')])).toThrow(/absent.pem cannot be read/);
});

test.for(['bare-key', 'c14n11', 'ecdsa', 'mixed-case-prefixes'])('signed-%s.xml is intact', (name, context) => {
  needs(context, '../shared');
  const xml = readFileSync(join(SHARED, `cap-forms/signed-${name}.xml`), 'utf8');
  expect(checked(xml)).toMatchObject(unknown('intact but of unknown origin'));
  expect(checked(xml.replace('Shelter', 'Leave')).signature).toBe('invalid');
});

test.for([
  ['the signature', /rsa-sha256/g],
  ['the digest', /xmlenc#sha256/g],
  ['the canonical form', /xml-exc-c14n/g],
])('an altered alert is still invalid with the algorithm of %s relabeled', ([, label]) => {
  const xml = testAuthority().sign(capXml()).replace('016001', '016027').replace(label, 'other');
  expect(checked(xml)).toMatchObject({ result: 'rejected', signature: 'invalid' });
});
