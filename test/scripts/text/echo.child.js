// Prints the line of each step or entry on standard input, as soon as the reader yields it.
import { readLog } from '../../../scripts/text/log.ts';
import { readScript } from '../../../scripts/text/script.ts';

const read = { log: readLog, script: readScript }[process.argv[2]];
for await (const batch of read('-')) console.error(`up to ${batch.at(-1).line}.`);
