// Virtual sound cards: null sinks of private PulseAudio servers, which PortAudio and arecord see as named ALSA devices.
// What is played to a card comes back on its input, so each card is also a cable from its output to its input.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** For `needs(context, ...RIG_NEEDS)`. Add 'naudiodon', or 'arecord' and 'aplay'. */
export const RIG_NEEDS = ['pulseaudio', 'pacat', 'pactl', 'setpriv'];
export const RIG_RATE = 48000;
const POSITIONS = [
  'front-left',
  'front-right',
  'rear-left',
  'rear-right',
  'front-center',
  'lfe',
  'side-left',
  'side-right',
];

/** Resolves with the first truthy value of `condition`. */
export async function until(condition, timeoutMs = 20_000) {
  for (const deadline = performance.now() + timeoutMs; ; await sleep(10)) {
    const value = await condition();
    if (value) return value;
    if (performance.now() > deadline) throw new Error(`still false after ${timeoutMs} ms: ${condition}`);
  }
}

/**
 * `cards` are names, or `{name, channels}` for other than stereo. Each has a server of its own, so that it can fail
 * alone.
 * Give `rig.env` to whatever should see the cards, and call `rig.stop()` at the end.
 */
export async function startRig(cards = ['rx1', 'rx2', 'air']) {
  const folder = mkdtempSync(join(tmpdir(), 'rig-'));
  const channelsOf = Object.fromEntries(cards.map((card) => [card.name ?? card, card.channels ?? 2]));
  const names = Object.keys(channelsOf);
  const socket = (card) => join(folder, card, 'socket');
  const layout = (card) => POSITIONS.slice(0, channelsOf[card]).join(',');
  const servers = new Map();
  const running = new Set();

  const pcm = (card) => `pcm.${card} {
    type asym
    hint { show on description "Virtual card" }
    playback.pcm { type pulse server "unix:${socket(card)}" device "card" }
    capture.pcm { type pulse server "unix:${socket(card)}" device "card.monitor" }
  }\n`;
  // PortAudio aborts unless "default" is defined. It has no server, so that audio sent there cannot pass a test.
  writeFileSync(join(folder, 'asound.conf'), [...names, 'default'].map(pcm).join(''));
  writeFileSync(join(folder, 'client.conf'), `autospawn = no\nenable-shm = no\ncookie-file = ${folder}/cookie\n`);
  writeFileSync(join(folder, 'daemon.conf'), 'enable-remixing = no\n');
  const env = {
    ...process.env,
    ALSA_CONFIG_PATH: join(folder, 'asound.conf'),
    PULSE_CLIENTCONFIG: join(folder, 'client.conf'),
    PULSE_COOKIE: join(folder, 'cookie'),
    PULSE_RUNTIME_PATH: join(folder, 'run'),
  };

  // Hardware does not wait for a busy processor, so the cards get priority where that is allowed. They end with the
  // test run.
  function launch(command, options) {
    const child = spawn('nice', ['-n', '-15', 'setpriv', '--pdeathsig', 'KILL', ...command], options);
    running.add(child);
    return Object.assign(child, { ended: once(child, 'close').then(() => void running.delete(child)) });
  }

  function client(card, mode, device, latencyMs, stdio) {
    const format = [
      '--raw',
      '--format=s16le',
      `--rate=${RIG_RATE}`,
      `--channels=${channelsOf[card]}`,
      `--channel-map=${layout(card)}`,
    ];
    return launch(
      ['pacat', mode, `--server=unix:${socket(card)}`, `--device=${device}`, `--latency-msec=${latencyMs}`, ...format],
      { env, stdio },
    );
  }

  async function end(child) {
    child.kill('SIGKILL');
    await child.ended;
  }

  async function start(card) {
    const home = join(folder, card);
    rmSync(home, { recursive: true, force: true });
    mkdirSync(home);
    const modules = [
      `module-null-sink sink_name=card format=s16le rate=${RIG_RATE} channels=${channelsOf[card]} channel_map=${layout(card)} norewinds=1`,
      `module-native-protocol-unix socket=${socket(card)} auth-anonymous=1 auth-cookie-enabled=0`,
    ];
    const options = [
      '-n',
      '--daemonize=no',
      '--use-pid-file=no',
      '--exit-idle-time=-1',
      '--disable-shm=yes',
      '--realtime=no',
      '--high-priority=no',
    ];
    const own = { HOME: home, XDG_CONFIG_HOME: home, PULSE_STATE_PATH: home, PULSE_RUNTIME_PATH: join(home, 'run') };
    servers.set(
      card,
      launch(['pulseaudio', ...options, ...modules.map((module) => `--load=${module}`)], {
        env: { ...env, ...own, PULSE_CONFIG: join(folder, 'daemon.conf'), DBUS_SESSION_BUS_ADDRESS: 'disabled:' },
        stdio: 'ignore',
      }),
    );
    await until(() => existsSync(socket(card)));
  }

  const rig = {
    env,

    /**
     * Plays a Float32Array at RIG_RATE on every channel, or an array of them, one a channel. Resolves when it has been
     * played.
     */
    play(card, audio) {
      const count = channelsOf[card];
      const channels = Array.isArray(audio) ? audio : Array(count).fill(audio);
      const pcm = new Int16Array(count * Math.max(...channels.map((samples) => samples?.length ?? 0)));
      channels.forEach((samples, channel) => {
        samples?.forEach(
          (sample, frame) =>
            (pcm[frame * count + channel] = Math.max(-32768, Math.min(32767, Math.round(sample * 32768)))),
        );
      });
      // From a file, since a pipe runs dry whenever the test's loop is held up, as it is while `endec()` runs.
      const path = join(folder, 'playing.raw');
      writeFileSync(path, pcm);
      const file = openSync(path, 'r');
      rmSync(path);
      const player = client(card, '--playback', 'card', 500, [file, 'ignore', 'ignore']);
      closeSync(file);
      return player.ended;
    },

    /**
     * Resolves once audio flows. `samples(channel)` is all so far; `stop(channel)` ends the recording and resolves with
     * the same.
     */
    async record(card) {
      const recorder = client(card, '--record', 'card.monitor', 20, ['ignore', 'pipe', 'ignore']);
      const count = channelsOf[card];
      const chunks = [];
      let length = 0;
      recorder.stdout.on('data', (chunk) => {
        chunks.push(chunk);
        length += chunk.length;
      });
      await until(() => length > 0);
      const recording = {
        get seconds() {
          return length / 2 / count / RIG_RATE;
        },
        /** The newest sample of the first channel. */
        get latest() {
          const chunk = chunks.at(-1);
          return chunk.readInt16LE(chunk.length - (length % (2 * count)) - 2 * count) / 32768;
        },
        samples(channel = 1) {
          const pcm = new Int16Array(new Uint8Array(Buffer.concat(chunks)).buffer, 0, length >> 1);
          return new Float32Array(Math.floor(pcm.length / count)).map(
            (_, frame) => pcm[frame * count + channel - 1] / 32768,
          );
        },
        stop: (channel = 1) => end(recorder).then(() => recording.samples(channel)),
      };
      return recording;
    },

    /** How many streams record a card. */
    streams: (card) =>
      execFileSync('pactl', [`--server=unix:${socket(card)}`, 'list', 'short', 'source-outputs'], {
        env,
        encoding: 'utf8',
      }).split('\n').length - 1,

    /** Unplugs a card. What was playing to it or recording it ends. */
    kill: (card) => end(servers.get(card)),
    /** Plugs it in again, whether it was running, killed or hung. */
    restart: (card) => rig.kill(card).then(() => start(card)),
    /** While any card hangs, PortAudio can open no other: it asks every card before it opens one. */
    hang: (card) => void servers.get(card).kill('SIGSTOP'),
    resume: (card) => void servers.get(card).kill('SIGCONT'),

    async stop() {
      await Promise.all([...running].map(end));
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await Promise.all(names.map(start));
  return rig;
}
