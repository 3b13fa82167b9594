// Addresses and encoder settings that are allowed, but would fail in a way that is hard to read.
import type { Config } from './config.js';

const CHAT_HOSTS: Record<string, string | undefined> = {
  'hooks.slack.com': 'slack',
  'discord.com': 'discord',
  'ntfy.sh': 'ntfy',
};

function aboutMail({ equipment: { email } }: Config): string[] {
  if (!email) return [];
  const { protocol, port } = new URL(email.url);
  if (protocol === 'smtp:' && port === '465') return ['port 465 takes TLS from the start: use smtps://'];
  const startsInTheClear = port === '25' || port === '587';
  return protocol === 'smtps:' && startsInTheClear ? [`port ${port} takes STARTTLS: use smtp://`] : [];
}

function aboutWebhooks({ equipment: { webhooks } }: Config): string[] {
  return webhooks.flatMap(({ url, chat }) => {
    const { protocol, password, hostname } = new URL(url);
    const format = CHAT_HOSTS[hostname];
    const found: string[] = [];
    if (protocol === 'http:' && password) {
      found.push("a webhook's password would cross the network in the clear: use https://");
    }
    if (format && !chat) found.push(`the webhook at ${hostname} would get raw entries: add format: ${format}`);
    return found;
  });
}

function aboutStreams({ inputs, output }: Config): string[] {
  const origins = [...inputs.map(({ source }) => source), output?.program];
  const urls = origins.flatMap((origin) => (origin && 'url' in origin ? new URL(origin.url) : []));
  const lists = urls.filter(({ pathname }) => /\.(xspf|asx)$/i.test(pathname));
  return lists.map(
    ({ host }) => `the url at ${host} looks like a list of streams that cannot be read: use the .m3u or .pls one`,
  );
}

/** At another rate the bursts would be off frequency, and no decoder would read them. */
function aboutEncoder({ output, devices }: Config): string[] {
  const command = output && 'command' in output ? output.command : [];
  const inputOptions = command.slice(0, Math.max(0, command.indexOf('-i')));
  const rate = Number(inputOptions.find((_, index) => inputOptions[index - 1] === '-ar'));
  if (!rate || rate === devices.rate) return [];
  return [`the output command reads its audio at ${rate} Hz, but is given it at devices.rate, ${devices.rate} Hz`];
}

export function networkCautions(config: Config): string[] {
  return [aboutMail, aboutWebhooks, aboutStreams, aboutEncoder].flatMap((about) => about(config));
}
