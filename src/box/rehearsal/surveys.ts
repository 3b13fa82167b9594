// Surveys recordings on every core. This thread takes its share, and shows the progress.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { threadCount } from '../../analysis/threads.js';
import { survey, type Survey, type SurveyJob } from './survey.js';

/** `fraction` is of the whole of the work. */
export type ProgressListener = (name: string, seconds: number, fraction: number) => void;

export async function surveyAll(jobs: SurveyJob[], onProgress: ProgressListener): Promise<Survey[]> {
  const surveys: Survey[] = [];
  const waiting = jobs.entries();
  let done = 0;
  async function work(surveyOne: (job: SurveyJob) => Promise<Survey>): Promise<void> {
    for (const [index, job] of waiting) {
      surveys[index] = await surveyOne(job);
      done++;
    }
  }
  async function inWorker(): Promise<void> {
    const worker = new Worker(new URL('./survey-worker.js', import.meta.url));
    await work(async (job) => {
      worker.postMessage(job);
      const [made] = (await once(worker, 'message')) as [Survey];
      return made;
    });
    await worker.terminate();
  }
  const here = work((job) =>
    survey(job, (seconds, fraction = 0) => onProgress(job.file, seconds, (done + fraction) / jobs.length)),
  );
  await Promise.all([here, ...Array.from({ length: Math.min(threadCount(), jobs.length) - 1 }, inWorker)]);
  return surveys;
}
