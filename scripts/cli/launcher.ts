#!/usr/bin/env node
import { compileCommands, loadCommands, readCodeCache } from './code-cache.ts';

// Options for Node itself, such as --inspect, want a module that it knows, with its source map.
if (process.execArgv.length > 0 || process.sourceMapsEnabled) loadCommands();
else loadCommands(compileCommands(readCodeCache()));
