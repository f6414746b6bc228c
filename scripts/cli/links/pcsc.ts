export { openPcscLink as openLink } from '../../../transport/pcsc/link.ts';
