import type { Socket } from 'node:net';
import { loadFfi, type NativeFunction } from '../../hal/node/ffi.ts';

const IPPROTO_TCP = 6;
const TCP_QUICKACK = 12;
const ON = Int32Array.of(1);

function loadSetSocketOption(): NativeFunction | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    return loadFfi()?.load('libc.so.6').func('__cdecl', 'setsockopt', 'int', ['int', 'int', 'int', 'void *', 'uint']);
  } catch {
    return undefined;
  }
}

/**
 * vpcd writes a message's length first, and TCP holds back the payload until that is acknowledged, which Linux delays
 * by 40 ms. The returned function acknowledges at once. Node has no call for it, so where the C library cannot be
 * reached it does nothing, and the link is merely slow.
 */
export function createQuickAck(): (socket: Socket) => void {
  const setSocketOption = loadSetSocketOption();
  return (socket): void => {
    const descriptor = (socket as { _handle?: { fd?: number } })._handle?.fd;
    if (descriptor !== undefined) setSocketOption?.(descriptor, IPPROTO_TCP, TCP_QUICKACK, ON, ON.byteLength);
  };
}
