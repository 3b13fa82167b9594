// Sends letters by SMTP. A password goes only over TLS, to a server whose certificate holds.
import { once } from 'node:events';
import { connect } from 'node:net';
import { hostname } from 'node:os';
import { domainToASCII } from 'node:url';
import type { SMTPTransportOptions } from 'nodemailer';
import { messageOf } from '../../same/errors.js';
import { PermanentFailure, signInRefused } from '../delivery-queue.js';
import type { EmailSettings } from '../settings.js';
import { type Channel, fitted, type Letter, Refusals } from './notification.js';

const SUBJECT_CHARACTERS = 200;
const SIGN_IN_FIRST = 530;
const PORTS = { relay: 25, submission: 587, implicitTls: 465 };

interface MailServer {
  host: string;
  port: number;
  secure: boolean;
  auth?: { user: string; pass: string };
}

interface SmtpError {
  command?: string;
  response?: string;
  responseCode?: number;
  recipient?: string;
  rejectedErrors?: SmtpError[];
}

/** The URL is never handed to nodemailer, which would take options from its query, such as one to do without TLS. */
function serverOf(url: URL): MailServer {
  const secure = url.protocol === 'smtps:';
  const [user, pass] = [url.username, url.password].map(decodeURIComponent);
  const plainPort = user ? PORTS.submission : PORTS.relay;
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || (secure ? PORTS.implicitTls : plainPort),
    secure,
    auth: user ? { user, pass } : undefined,
  };
}

/** A server may quote what it was sent. */
function withoutPassword(text: string, { auth }: MailServer): string {
  if (!auth?.pass) return text;
  const encoded = [`\0${auth.user}\0${auth.pass}`, auth.pass].map((secret) => Buffer.from(secret).toString('base64'));
  return [...encoded, auth.pass].reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
}

/** The same for an address as it was typed and as it was given to the server. */
function readerOf(address: string): string {
  const [name, domain = ''] = address.toLowerCase().replaceAll('"', '').split('@');
  return `${name}@${domainToASCII(domain) || domain}`;
}

function refusalsOf(rejected: SmtpError[], server: MailServer): Refusals {
  const refusals = rejected.map(({ recipient = '', response, responseCode }): [string, Error] => {
    const error = Object.assign(new Error(`the server refused ${recipient}: ${response}`), {
      responseCode,
      command: 'RCPT TO',
    });
    return [readerOf(recipient), failureOf(error, server)];
  });
  return new Refusals(new Map(refusals));
}

function failureOf(error: unknown, server: MailServer): Error {
  const { responseCode = 0, command, rejectedErrors } = error as SmtpError;
  if (rejectedErrors) return refusalsOf(rejectedErrors, server);
  if (/wrong version number/.test(messageOf(error))) {
    return new Error('the server does not begin with TLS on this port. Use smtp://, which asks for it by STARTTLS');
  }
  const lacksTls = command === 'STARTTLS' && responseCode > 0 && server.auth !== undefined;
  const why = lacksTls ? 'the server offers no TLS, so the password was not sent. ' : '';
  const cause = why + withoutPassword(messageOf(error), server);
  if (responseCode < 500) return new Error(cause);
  const isOfThisLetter = (command === 'RCPT TO' || command === 'DATA') && responseCode !== SIGN_IN_FIRST;
  return isOfThisLetter ? new PermanentFailure(cause) : signInRefused(cause);
}

function isOnTheInternet(host: string): boolean {
  return /\.[a-z]{2,}$/i.test(host) && !/\.(local|localdomain|lan|internal)$/i.test(host);
}

async function deliver(
  server: MailServer,
  { from, to }: EmailSettings,
  { subject, body, id }: Letter,
  signal: AbortSignal,
  readers: string[],
): Promise<string> {
  const { createTransport } = await import('nodemailer');
  // The connection is ours, so that a time-out or a stop can end it.
  const connection = connect({ host: server.host, port: server.port, signal }).on('error', () => {});
  try {
    await once(connection, 'connect');
    const domain = from.address.split('@').at(-1);
    const mustBePrivate = server.secure || server.auth !== undefined;
    const options: SMTPTransportOptions = {
      ...server,
      connection,
      // Strict servers refuse a greeting that has no domain name.
      name: isOnTheInternet(hostname()) ? hostname() : domain,
      requireTLS: server.auth !== undefined,
      // With no password, any TLS is better than the plain text that would do otherwise.
      tls: { rejectUnauthorized: mustBePrivate },
    };
    const isReader = (address: string): boolean => readers.includes(readerOf(address));
    const sending = createTransport(options).sendMail({
      from,
      to,
      envelope: { from: from.address, to: to.map(({ address }) => address).filter(isReader) },
      subject: fitted(subject, SUBJECT_CHARACTERS),
      text: `${body}\n`,
      messageId: `<${id}@${domain}>`,
      // RFC 3834: no out-of-office replies.
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    const ended = once(signal, 'abort').then(() => Promise.reject(signal.reason));
    const { response = '', rejectedErrors } = await Promise.race([sending, ended]);
    if (rejectedErrors?.length) throw Object.assign(new Error('some were refused'), { rejectedErrors });
    return response;
  } finally {
    connection.destroy();
  }
}

export function emailChannel(settings: EmailSettings): Channel {
  const url = new URL(settings.url);
  const server = serverOf(url);
  return {
    name: `e-mail (${url.host})`,
    spacingMs: 0,
    readers: [...new Set(settings.to.map(({ address }) => readerOf(address)))],
    send: (letter, signal, readers) =>
      deliver(server, settings, letter, signal, readers).then(
        (answer) => withoutPassword(answer, server),
        (error: unknown) => Promise.reject(failureOf(error, server)),
      ),
  };
}
