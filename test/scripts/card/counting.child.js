// Fills a stretch of an image's file with ever higher numbers, and prints each once the card has answered.
import { writeSync } from 'node:fs';
import { openImage } from '../../../scripts/card/open-image.ts';
import { openCounter } from './counter.js';

const counter = openCounter(openImage(process.argv[2]));
for (let value = counter.read() + 1; ; value++) {
  counter.write(value);
  writeSync(1, `${value}\n`);
}
