#!/usr/bin/env node
// The command line is one CommonJS file, which loads in a fraction of the time that many ES modules take.
import { createRequire } from 'node:module';

createRequire(import.meta.url)('./cli.cjs');
