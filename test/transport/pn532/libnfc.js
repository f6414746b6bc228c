// Debian's libnfc, as programs and as a library. It opens only the port that it is given, and scans for no other.
import { spawn } from 'node:child_process';
import { promisify } from 'node:util';
import { loadFfi } from '../../../hal/node/ffi.ts';
import { contactlessAtr } from '../../../transport/iso14443/ats.ts';
import { watch } from '../../support/processes.js';

const ONLY_NAMED_DEVICES = { LIBNFC_AUTO_SCAN: 'false', LIBNFC_INTRUSIVE_SCAN: 'false' };
const NP_ACTIVATE_FIELD = 5;
const TYPE_A_106 = { nmt: 1, nbr: 1 };
const TIMEOUT_MS = 20_000;

/** From a packed `nfc_target`: ATQA, SAK, a size and the UID, a size and the ATS. The chip's ATS opens with 4 bytes. */
function historicalBytesOf(target, sizeBytes) {
  const atsLength = 3 + sizeBytes + 10;
  return target.subarray(atsLength + sizeBytes).subarray(4, target[atsLength]);
}

export function startLibnfc(t, path, program, ...args) {
  const env = { ...process.env, ...ONLY_NAMED_DEVICES, LIBNFC_DEVICE: `pn532_uart:${path}` };
  return watch(t, spawn(program, args, { env }));
}

/** What the program printed, with single spaces. Its exit status says nothing: it is 0 even with no device. */
export async function runLibnfc(...args) {
  const { stdout, stderr } = await startLibnfc(...args).ended;
  return (stdout + stderr).replace(/[ \t]+/g, ' ');
}

/** A link in which libnfc drives the reader. Its calls run on other threads, so that this one can play the chip. */
export async function libnfcLink(path) {
  const ffi = loadFfi();
  const library = ffi.load('libnfc.so.6');
  const bind = (name, result, ...parameters) => promisify(library.func(`nfc_${name}`, result, parameters).async);
  const modulation = ffi.struct({ nmt: 'int', nbr: 'int' });
  const setFlag = bind('device_set_property_bool', 'int', 'void *', 'int', 'bool');
  const select = bind('initiator_select_passive_target', 'int', 'void *', modulation, 'void *', 'size_t', 'void *');
  const exchange = bind('initiator_transceive_bytes', 'int', 'void *', 'void *', 'size_t', 'void *', 'size_t', 'int');
  const checked = (result) => {
    if (result === null || result < 0) throw new Error(`libnfc failed with ${result}`);
    return result;
  };
  const context = [null];
  await bind('init', 'void', ffi.out('void **'))(context);
  const device = checked(await bind('open', 'void *', 'void *', 'str')(context[0], `pn532_uart:${path}`));
  checked(await bind('initiator_init', 'int', 'void *')(device));
  const powerOn = async () => {
    for (const on of [false, true]) checked(await setFlag(device, NP_ACTIVATE_FIELD, on));
    const target = Buffer.alloc(1024);
    checked(await select(device, TYPE_A_106, null, 0, target));
    return contactlessAtr(historicalBytesOf(target, ffi.sizeof('size_t')));
  };
  return {
    powerOn,
    reset: powerOn,
    async transmit(command) {
      const response = new Uint8Array(264);
      return response.slice(0, checked(await exchange(device, command, command.length, response, 264, TIMEOUT_MS)));
    },
    async close() {
      await bind('close', 'void', 'void *')(device);
      await bind('exit', 'void', 'void *')(context[0]);
    },
  };
}
