import { parentPort, workerData } from 'node:worker_threads';
import { type Job, JobRunner } from './jobs.ts';

const runner = new JobRunner(workerData);
parentPort?.on('message', (job: Job) => parentPort?.postMessage(runner.run(job)));
