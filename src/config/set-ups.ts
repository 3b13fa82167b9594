// The parts of a first station.yaml that differ with what the box is for.
import type { Backend } from '../devices/ports.js';

export const SET_UPS = ['relay', 'monitor', 'stream'] as const;

export type SetUp = (typeof SET_UPS)[number];

interface SetUpText {
  aboutId: string;
  /** A key about when the station is staffed or on air, with its comment. */
  attendance: string;
  /** `inputs`, `output` and `devices`. */
  audio(backend: Backend): string;
  aboutRules: string;
  /** For any other alert in the area. */
  lastAction: 'manual' | 'log';
  tests: string;
  next: string;
}

const OUR_SENDER = 'the sender in each header that we send';
const CARDS = '# Put in your own devices: "endec devices" lists them, and "endec meter" shows which is which.';
const NEXT_WITH_CARDS = 'Next, put in your own devices ("endec devices" lists them) and run "endec check".';
const ACTIONS =
  '# auto airs at once, timed after a countdown, and manual when the operator sends it; log does not air.';

const OWN_TESTS = `# The box sends no weekly test by itself until this is turned on.
# tests:
#   weekly: { days: mon-fri, hours: 09:00-16:00 }`;

function backendKey(backend: Backend): string {
  return `devices:
  backend: ${backend}    # how sound cards are reached: portaudio or alsa`;
}

const relay: SetUpText = {
  aboutId: OUR_SENDER,
  attendance: 'unattended: false    # if true, countdowns are skipped, and what needs a person does not air',
  audio: (backend) => `${CARDS}
# Your plan assigns the first two sources. Give each input its station, as in sender: KYYY/AM.
inputs:
  - { name: lp1, device: rx1, channel: 1 }
  - { name: lp2, device: rx1, channel: 2 }
  - { name: nwr, device: rx2, channel: 1 }
  # - { name: air, device: rx2, channel: 2, air_monitor: true }    # a receiver on your own signal proves each relay

output:
  device: air
  # program: studio    # a device whose audio passes through until an alert interrupts it

${backendKey(backend)}`,
  aboutRules: ACTIONS,
  lastAction: 'manual',
  tests: OWN_TESTS,
  next: NEXT_WITH_CARDS,
};

const monitor: SetUpText = {
  aboutId: "as the other unit sends it, or the station's weekly test will not count",
  attendance: '# daytime: sunrise-sunset    # nothing is expected on air while the station is signed off',
  audio: (backend) => `${CARDS}
# An input may be a stream instead: { name: lp1, url: https://... }
# Give each input its station, as in sender: KYYY/AM. docs/cluster.md has the rest.
inputs:
  - { name: lp1, device: rx1, channel: 1 }    # the same sources as the other unit has
  - { name: lp2, device: rx1, channel: 2 }
  - { name: air, device: rx2, channel: 1, air_monitor: true }    # tuned to the station; add one for each that you watch

# There is no output, so this box airs nothing.

${backendKey(backend)}`,
  aboutRules: `# Copy the other unit's rules. What auto or timed matches must be heard on the air monitors, or "not-heard" is raised.`,
  lastAction: 'log',
  tests: "# The station's weekly test counts when an air monitor hears it.",
  next: NEXT_WITH_CARDS,
};

const stream: SetUpText = {
  aboutId: OUR_SENDER,
  attendance: `unattended: true    # countdowns are skipped, and what needs a person does not air
  # decoder_only: true    # airs the voice alone, without the codes and tones that trigger receivers`,
  audio: () => `# Put in your own streams and Icecast's source password. This needs ffmpeg: see docs/streams.md.
inputs:
  - { name: lp1, url: http://127.0.0.1:8000/lp1 }    # the sources: streams that carry alerts with their codes
  - { name: nwr, url: http://127.0.0.1:8000/nwr }
  - { name: air, url: http://127.0.0.1:8000/air, air_monitor: true }    # what your listeners get

output:
  program: { url: http://127.0.0.1:8000/studio }    # passes through until an alert interrupts it
  # It is given 16-bit stereo at devices.rate, which -ar must match. Under 48k, headers may not be readable.
  command: >
    ffmpeg -v error -f s16le -ar 48000 -ac 2 -probesize 32 -i -
    -c:a libmp3lame -b:a 128k -content_type audio/mpeg -f mp3
    icecast://source:PASSWORD@127.0.0.1:8000/air

devices:
  rate: 48000`,
  aboutRules: ACTIONS,
  lastAction: 'log',
  tests: OWN_TESTS,
  next: 'Next, put in your own streams and the password of the encoder, and run "endec check".',
};

export const SET_UP_TEXTS: Record<SetUp, SetUpText> = { relay, monitor, stream };
