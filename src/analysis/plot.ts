// The picture of a recording: a spectrogram of each channel, then a close-up of transmissions too short to see in it.
import type { Samples } from '../audio/pcm.js';
import { MARK_HZ, SPACE_HZ } from '../modem/signal.js';
import { timecode } from '../same/time.js';
import { Canvas, type Color, LETTER_HEIGHT, LETTER_WIDTH } from './canvas.js';
import type { TransmissionWithAudio, AnalyzedTransmission } from './transmission-analyzer.js';
import type { Stretch } from './measure.js';
import { ROWS, PlotSpectrogram, TOP_HZ } from './spectrogram.js';

const MAX_CHANNELS = 8;
const MAX_CLOSE_UPS = 6;
/** A transmission that fills less of the recording than this gets a close-up. */
const CLOSE_UP_SHARE = 0.25;
const RANGE_DB = 70;
/** Keeps a silent recording dark. */
const LEAST_TOP_POWER = 1e-7;

const LEFT = 100;
const WIDTH = 1320;
const RIGHT = 84;
const TITLE_TOP = 12;
const MARKS_TOP = 36;
const MARKS_HEIGHT = 20;
const PICTURE_TOP = 60;
const PANEL_HEIGHT = PICTURE_TOP + ROWS + 40;
const LEGEND_HEIGHT = 32;
const TICK_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400];
const MAX_TICKS = 11;

const BACKGROUND = [18, 20, 26];
const INK = [225, 228, 235];
const FAINT = [150, 156, 170];
const HEAT = [
  [0, 0, 6],
  [45, 18, 100],
  [150, 40, 115],
  [240, 105, 50],
  [252, 245, 170],
];
const MARKS = {
  'header burst': [90, 205, 130],
  'burst that differs': [255, 105, 105],
  'attention signal': [250, 200, 70],
  voice: [110, 175, 255],
  'EOM burst': [205, 150, 255],
};

interface PlotPanel {
  title: string;
  spectrogram: PlotSpectrogram;
  /** Where the panel starts in the recording. */
  at: number;
  transmissions: AnalyzedTransmission[];
}

function heat(share: number): Color {
  const place = Math.min(0.9999, Math.max(0, share)) * (HEAT.length - 1);
  const step = Math.floor(place);
  return HEAT[step].map((low, part) => low + (HEAT[step + 1][part] - low) * (place - step));
}

function drawPower(canvas: Canvas, top: number, { spectrogram }: PlotPanel, topPower: number): void {
  const pixelSeconds = spectrogram.seconds / WIDTH;
  for (let x = 0; x < WIDTH; x++) {
    spectrogram.between(x * pixelSeconds, (x + 1) * pixelSeconds).forEach((power, row) => {
      canvas.fill(LEFT + x, top + ROWS - 1 - row, 1, 1, heat(1 + (10 * Math.log10(power / topPower)) / RANGE_DB));
    });
  }
}

function drawAxes(canvas: Canvas, top: number, { spectrogram: { seconds }, at }: PlotPanel): void {
  const yOf = (hz: number): number => Math.round(top + ROWS * (1 - hz / TOP_HZ));
  for (let hz = 1000; hz <= TOP_HZ; hz += 1000) {
    canvas.fill(LEFT - 6, yOf(hz), 6, 1, FAINT);
    canvas.text(LEFT - 10 - 7 * LETTER_WIDTH, yOf(hz) - LETTER_HEIGHT / 2, `${hz} Hz`, FAINT);
  }
  for (const [name, hz] of Object.entries({ mark: MARK_HZ, space: SPACE_HZ })) {
    canvas.fill(LEFT + WIDTH, yOf(hz), 6, 1, FAINT);
    canvas.text(LEFT + WIDTH + 10, yOf(hz) - LETTER_HEIGHT / 2, name, FAINT);
  }
  const step = TICK_SECONDS.find((tick) => seconds / tick <= MAX_TICKS) ?? seconds / MAX_TICKS;
  for (let tick = Math.ceil(at / step); tick * step < at + seconds; tick++) {
    const x = LEFT + (WIDTH * (tick * step - at)) / seconds;
    const label = timecode(tick * step, step < 1 ? 1 : 0);
    canvas.fill(x, top + ROWS, 1, 6, FAINT);
    canvas.text(x - (label.length * LETTER_WIDTH) / 2, top + ROWS + 10, label, FAINT);
  }
}

function drawMarks(canvas: Canvas, top: number, { spectrogram: { seconds }, at, transmissions }: PlotPanel): void {
  const mark = (stretch: Stretch, kind: keyof typeof MARKS, labels: string[]): void => {
    const x = LEFT + (WIDTH * (stretch.at - at)) / seconds;
    const width = Math.max(2, (WIDTH * stretch.seconds) / seconds);
    canvas.fill(x, top, width, MARKS_HEIGHT, MARKS[kind]);
    const label = labels.find((text) => text.length * LETTER_WIDTH + 2 <= width) ?? '';
    const labelLeft = x + 1 + (width - label.length * LETTER_WIDTH) / 2;
    const labelTop = top + (MARKS_HEIGHT - LETTER_HEIGHT) / 2;
    canvas.text(labelLeft, labelTop, label, BACKGROUND);
  };
  for (const { bursts, attention, voice } of transmissions) {
    if (voice) mark(voice, 'voice', ['voice', 'V']);
    if (attention) {
      mark(attention, 'attention signal', [`${attention.kind} ${attention.seconds.toFixed(1)} s`, 'tone', 'T']);
    }
    for (const burst of bursts) {
      if (burst.kind === 'eom') mark(burst, 'EOM burst', ['EOM', 'E']);
      else mark(burst, burst.disagreements.length > 0 ? 'burst that differs' : 'header burst', ['header', 'H']);
    }
  }
}

function titleOf({ title, transmissions }: PlotPanel): string {
  const headers = transmissions.flatMap(({ header }) => (header ? [header] : []));
  const heard =
    headers.length === 1 ? `${headers[0].validation}  ${headers[0].header}` : `${headers.length || 'no'} headers`;
  const text = `${title}: ${heard}`;
  const room = Math.floor(WIDTH / LETTER_WIDTH);
  return text.length <= room ? text : `${text.slice(0, room - 30)}...${text.slice(-27)}`;
}

export class Plot {
  private readonly overviews: PlotPanel[];
  private readonly closeUps: PlotPanel[] = [];

  /** `channels` are the numbers of the channels that `hear` is given. */
  constructor(
    rate: number,
    private readonly channels: number[],
  ) {
    const panel = (channel: number): PlotPanel => ({
      title: `channel ${channel}`,
      spectrogram: new PlotSpectrogram(rate),
      at: 0,
      transmissions: [],
    });
    this.overviews = channels.slice(0, MAX_CHANNELS).map(panel);
  }

  hear(block: Samples[]): void {
    this.overviews.forEach(({ spectrogram }, index) => spectrogram.push(block[index]));
  }

  mark({ transmission, audio }: TransmissionWithAudio): void {
    this.overviews[this.channels.indexOf(transmission.channel)]?.transmissions.push(transmission);
    if (this.closeUps.length === MAX_CLOSE_UPS) return;
    const { samples, rate, at } = audio();
    const spectrogram = new PlotSpectrogram(rate);
    spectrogram.push(samples.subarray(0, Math.round((transmission.seconds + 1) * rate)));
    this.closeUps.push({
      title: `channel ${transmission.channel} at ${timecode(transmission.at)}`,
      spectrogram,
      at,
      transmissions: [transmission],
    });
  }

  png(): Uint8Array {
    const { seconds } = this.overviews[0].spectrogram;
    const closeUps = this.closeUps.filter(({ spectrogram }) => spectrogram.seconds < CLOSE_UP_SHARE * seconds);
    const panels = [...this.overviews, ...closeUps];
    const peaks = panels.map(({ spectrogram }) => Math.max(...spectrogram.between(0, spectrogram.seconds)));
    const topPower = Math.max(LEAST_TOP_POWER, ...peaks);
    const canvas = new Canvas(LEFT + WIDTH + RIGHT, panels.length * PANEL_HEIGHT + LEGEND_HEIGHT, BACKGROUND);
    panels.forEach((panel, index) => {
      const top = index * PANEL_HEIGHT;
      canvas.text(LEFT, top + TITLE_TOP, titleOf(panel), INK);
      drawMarks(canvas, top + MARKS_TOP, panel);
      drawPower(canvas, top + PICTURE_TOP, panel, topPower);
      drawAxes(canvas, top + PICTURE_TOP, panel);
    });
    let x = LEFT;
    const top = panels.length * PANEL_HEIGHT + 4;
    for (const [name, color] of Object.entries(MARKS)) {
      canvas.fill(x, top, LETTER_HEIGHT, LETTER_HEIGHT, color);
      canvas.text(x + 2 * LETTER_WIDTH, top, name, FAINT);
      x += (name.length + 5) * LETTER_WIDTH;
    }
    return canvas.png();
  }
}
