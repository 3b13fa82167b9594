import { PNG } from 'pngjs';

export type Color = readonly number[];

/** Seven rows of five dots, each row a base-32 digit. With its own letters the picture needs no fonts installed. */
const GLYPHS: Record<string, string | undefined> = {
  A: 'ehhvhhh',
  B: 'uhhuhhu',
  C: 'ehggghe',
  D: 'uhhhhhu',
  E: 'vgguggv',
  F: 'vgguggg',
  G: 'ehgnhhe',
  H: 'hhhvhhh',
  I: 'e44444e',
  J: '1111hhe',
  K: 'hikokih',
  L: 'ggggggv',
  M: 'hrllhhh',
  N: 'hpljhhh',
  O: 'ehhhhhe',
  P: 'uhhuggg',
  Q: 'ehhhlid',
  R: 'uhhukih',
  S: 'fgge11u',
  T: 'v444444',
  U: 'hhhhhhe',
  V: 'hhhhaa4',
  W: 'hhhllrh',
  X: 'hha4ahh',
  Y: 'hha4444',
  Z: 'v1248gv',
  0: 'ehjlphe',
  1: '4c4444e',
  2: 'eh168gv',
  3: 'u11e11u',
  4: '26aiv22',
  5: 'vgu11he',
  6: 'egguhhe',
  7: 'v124488',
  8: 'ehhehhe',
  9: 'ehhf11e',
  ' ': '0000000',
  '-': '000e000',
  '+': '044v440',
  '/': '11248gg',
  ':': '0440440',
  '.': '00000cc',
  ',': '0000c48',
  '?': 'eh16404',
};
const DOT = 2;
export const LETTER_WIDTH = 6 * DOT;
export const LETTER_HEIGHT = 7 * DOT;

/** A picture in pixels from the top left. Whatever falls outside it is not drawn. */
export class Canvas {
  private readonly image: PNG;

  constructor(width: number, height: number, background: Color) {
    this.image = new PNG({ width, height });
    this.fill(0, 0, width, height, background);
  }

  fill(left: number, top: number, width: number, height: number, color: Color): void {
    const { image } = this;
    const pixel = (color[0] << 24) | (color[1] << 16) | (color[2] << 8) | 255;
    const right = Math.min(image.width, Math.round(left + width));
    const bottom = Math.min(image.height, Math.round(top + height));
    for (let y = Math.max(0, Math.round(top)); y < bottom; y++) {
      for (let x = Math.max(0, Math.round(left)); x < right; x++) {
        image.data.writeInt32BE(pixel, 4 * (y * image.width + x));
      }
    }
  }

  /** In capitals. */
  text(left: number, top: number, text: string, color: Color): void {
    [...text.toUpperCase()].forEach((character, place) => {
      [...(GLYPHS[character] ?? GLYPHS['?']!)].forEach((digit, row) => {
        for (let dot = 0; dot < 5; dot++) {
          if (parseInt(digit, 32) & (16 >> dot)) {
            this.fill(Math.round(left) + place * LETTER_WIDTH + dot * DOT, top + row * DOT, DOT, DOT, color);
          }
        }
      });
    });
  }

  png(): Uint8Array {
    return PNG.sync.write(this.image, { colorType: 2, filterType: 1, deflateLevel: 6, deflateStrategy: 0 });
  }
}
