// The thread behind a worker's lane.
import { parentPort } from 'node:worker_threads';
import { decodeFile, type FileJob } from './file-decoder.js';

parentPort!.on('message', (job: FileJob) => void decodeFile(job, (report) => parentPort!.postMessage(report)));
