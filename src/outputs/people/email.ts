// Sends letters by SMTP. A password goes only over TLS, to a server whose certificate holds.
import { once } from 'node:events';
import { connect } from 'node:net';
import { hostname } from 'node:os';
import type { SMTPTransportOptions } from 'nodemailer';
import { causeOf, PermanentFailure } from '../delivery-queue.js';
import type { EmailSettings } from '../settings.js';
import { type Channel, fitted, type Letter } from './bulletin.js';

const SUBJECT_CHARACTERS = 200;
const PORTS = { relay: 25, submission: 587, implicitTls: 465 };

interface MailServer {
  host: string;
  port: number;
  secure: boolean;
  auth?: { user: string; pass: string };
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

function failureOf(error: unknown, server: MailServer): Error {
  const { responseCode = 0, command } = error as { responseCode?: number; command?: string };
  if (/wrong version number/.test(causeOf(error))) {
    return new Error('the server does not begin with TLS on this port. Use smtp://, which asks for it by STARTTLS');
  }
  const lacksTls = command === 'STARTTLS' && responseCode > 0 && server.auth !== undefined;
  const why = lacksTls ? 'the server offers no TLS, so the password was not sent. ' : '';
  const cause = why + withoutPassword(causeOf(error), server);
  return responseCode >= 500 || error instanceof PermanentFailure ? new PermanentFailure(cause) : new Error(cause);
}

function isOnTheInternet(host: string): boolean {
  return /\.[a-z]{2,}$/i.test(host) && !/\.(local|localdomain|lan|internal)$/i.test(host);
}

async function deliver(
  server: MailServer,
  { from, to }: EmailSettings,
  { subject, body, id }: Letter,
  signal: AbortSignal,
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
    const sending = createTransport(options).sendMail({
      from,
      to,
      subject: fitted(subject, SUBJECT_CHARACTERS),
      text: `${body}\n`,
      messageId: `<${id}@${domain}>`,
      // RFC 3834: no out-of-office replies.
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    const ended = once(signal, 'abort').then(() => Promise.reject(signal.reason));
    const { response = '', rejected } = await Promise.race([sending, ended]);
    // Another try would send it twice to the rest.
    if (rejected.length > 0) throw new PermanentFailure(`the server refused ${rejected.join(', ')}, and took the rest`);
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
    send: (letter, signal) =>
      deliver(server, settings, letter, signal).then(
        (answer) => withoutPassword(answer, server),
        (error: unknown) => Promise.reject(failureOf(error, server)),
      ),
  };
}
