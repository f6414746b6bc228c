export { openPn532Link as openLink } from '../../../transport/pn532/link.ts';
