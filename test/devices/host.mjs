// Stands in for the box: opens an audio chain in a process of its own, so that tests can run side by side, stall it and
// kill it.
import { openAudioChain } from '../../dist/devices/index.js';

const { settings, inputs, output } = JSON.parse(process.argv[2]);
const tell = (who, what, detail) => process.send({ who, what, detail, at: Number(process.hrtime.bigint()) / 1e6 });
const listener = (who, calls) => Object.fromEntries(calls.map((what) => [what, (detail) => tell(who, what, detail)]));

const chain = openAudioChain({
  settings,
  inputs: Object.entries(inputs).map(([name, source]) => ({
    source,
    listener: listener(name, ['up', 'down', 'samples', 'lostSamples']),
  })),
  output: output && { ...output, listener: listener('output', ['up', 'down', 'programUp', 'programDown']) },
});

let queued = 0;
function watchQueue() {
  if (chain.air.queuedSeconds !== queued)
    tell('air', (queued = chain.air.queuedSeconds) === 0 ? 'empty' : 'queued', queued);
}
setInterval(watchQueue, 10).unref();

async function close() {
  await chain.close();
  process.disconnect();
}

process.on('message', (orders) => {
  for (const [order, argument] of orders) {
    if (order === 'close') void close();
    else chain.air[order](argument);
    watchQueue();
  }
  tell('air', 'obeyed');
});
