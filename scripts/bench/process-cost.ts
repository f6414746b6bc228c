import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { packagePath } from '../package-root.ts';

/** Loaded before the command, to report on a descriptor of its own what the process has used. */
const METER = `data:text/javascript,import{writeSync}from'node:fs';process.on('exit',()=>writeSync(3,JSON.stringify(process.resourceUsage())))`;

export interface Cost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
  readonly stdout: string;
}

/** Runs `refcos` from start to exit. Its output is kept only on request, since it may be large. */
export function costOf(args: string[], { input, keeps }: { input?: Uint8Array; keeps?: boolean } = {}): Cost {
  const options: SpawnSyncOptions = { input, stdio: ['pipe', keeps ? 'pipe' : 'ignore', 'inherit', 'pipe'] };
  const start = performance.now();
  const { status, output } = spawnSync(
    process.execPath,
    ['--import', METER, packagePath('dist', 'cli.js'), ...args],
    options,
  );
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`refcos ${args.join(' ')} ended with status ${status}`);
  const { userCPUTime, systemCPUTime, maxRSS }: NodeJS.ResourceUsage = JSON.parse(String(output[3]));
  const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
  return { seconds, cpuSeconds, peakMegabytes: maxRSS / 1024, stdout: String(output[1] ?? '') };
}
