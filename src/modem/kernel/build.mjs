// Compiles the AssemblyScript kernels into a module of text, so that the modem reads no file.
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

// With KERNEL_CHECKS=1, an index out of bounds traps. It is for trying a change, and slower.
const bounds = process.env.KERNEL_CHECKS ? 'never' : 'always';
// With KERNEL_NAMES=1, a profiler can name the functions.
const FLAGS = [
  '--outFile',
  'kernel.wasm',
  '-O3',
  ...(process.env.KERNEL_NAMES ? ['--debug'] : []),
  '--enable',
  'simd',
  '--runtime',
  'stub',
  '--noAssert',
  '--disableWarning',
  '112',
  '--uncheckedBehavior',
  bounds,
  '--use',
  'abort=',
];

/**
 * What the kernels share with the rest of the modem. It is written out for them, since they cannot import TypeScript.
 */
const SHARED = `
  export { EOM_TEXT, HEADER_START, MARK_HZ, PREAMBLE_BYTE, SPACE_HZ } from '../signal.js';
  export { BIT_SAMPLES, BLOCK_SAMPLES, INNER_RATE, RING_BLOCKS, RING_SAMPLES, TURN } from '../stages/units.js';
`;

async function writeSharedConstants() {
  const stdin = { contents: SHARED, resolveDir: import.meta.dirname };
  const { outputFiles } = await build({ stdin, bundle: true, format: 'esm', write: false });
  const constants = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  const lines = Object.entries(constants).map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};\n`);
  writeFileSync(join(import.meta.dirname, 'constants.generated.ts'), lines.join(''));
}

async function compile(folder) {
  let binary;
  const { error, stderr } = await asc.main([`${folder}/index.ts`, '--baseDir', import.meta.dirname, ...FLAGS], {
    writeFile: (_name, bytes) => {
      binary = bytes;
    },
  });
  if (error) throw new Error(`the ${folder} kernel does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

await writeSharedConstants();
let text = '';
for (const [name, folder] of Object.entries({ FRONT_END: 'front-end', BACK_END: 'back-end', EXTREMES: 'extremes' })) {
  text += `export const ${name}: string = '${await compile(folder)}';\n`;
}
writeFileSync(join(import.meta.dirname, '../stages/kernel.generated.ts'), text);
