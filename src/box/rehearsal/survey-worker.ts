// A thread that surveys one recording after another.
import { parentPort } from 'node:worker_threads';
import { survey, type SurveyJob } from './survey.js';

parentPort!.on('message', (job: SurveyJob) => void survey(job).then((made) => parentPort!.postMessage(made)));
