export { openSerialLink as openLink } from '../../../transport/serial/host-end.ts';
