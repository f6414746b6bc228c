// Serves the mirror card to the vpcd of the namespace that it is started in.
import { once } from 'node:events';
import { DEFAULT_VPCD_ADDRESS } from '../../transport/vpcd/address.ts';
import { serveVpcd } from '../../transport/vpcd/serve.ts';
import { vpcdCardOf } from '../../transport/vpcd/session.ts';
import { createMirrorCard } from './mirror-card.js';

if (process.argv[2] === 'held') {
  console.error('held until there is input');
  await once(process.stdin, 'data');
}
const options = { signal: new AbortController().signal, onStatus: console.error };
await serveVpcd(vpcdCardOf(createMirrorCard()), DEFAULT_VPCD_ADDRESS, options);
