// Runs one command, and keeps the code that V8 compiled for it.
import { compileCommands, loadCommands, writeCodeCache } from '../cli/code-cache.ts';

const compiled = compileCommands();
process.on('exit', () => writeCodeCache(compiled));
loadCommands(compiled);
