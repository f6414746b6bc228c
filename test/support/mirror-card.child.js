// Serves the mirror card to the vpcd of the namespace that it is started in.
import { DEFAULT_VPCD_ADDRESS } from '../../transport/vpcd/address.ts';
import { serveVpcd } from '../../transport/vpcd/serve.ts';
import { createMirrorCard } from './mirror-card.js';

const options = { signal: new AbortController().signal, onStatus: console.error };
await serveVpcd(createMirrorCard(), DEFAULT_VPCD_ADDRESS, options);
