import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { openSerialPort } from '../../../hal/node/serial-port.ts';
import { scratchFolder, testWithPackages } from '../../support/environment.js';
import { ptyPair } from '../../support/pty.js';

const testWithPty = testWithPackages('socat');

async function open(t, path) {
  const stream = await openSerialPort(path, 115200);
  t.teardown(() => stream.close());
  return stream;
}

function collect(stream, lengthBytes) {
  return new Promise((resolve) => {
    const received = [];
    stream.onData((bytes) => received.push(...bytes) >= lengthBytes && resolve(received));
  });
}

testWithPty('every byte value crosses, though the buffer is reused and the port closed at once', async (t) => {
  const { near, far } = await ptyPair(t);
  const [sender, receiver] = [await open(t, near), await open(t, far)];
  const values = Array.from({ length: 256 }, (_, value) => value);
  const buffer = Uint8Array.from(values);
  sender.write(buffer);
  buffer.fill(0);
  await sender.close();
  t.deepEqual(await collect(receiver, 256), values);
});

test('a missing port, a file and a folder each get one line with a hint', async (t) => {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, 'file'), '');
  const refusal = (path, message) => t.throwsAsync(openSerialPort(path, 115200), { name: 'InputError', message });
  await refusal(join(folder, 'none'), /none: no such serial port; `refcos readers`/);
  await refusal(join(folder, 'file'), /file: not a serial port/);
  await refusal(folder, /not a serial port/);
  await refusal('', /has no name/);
});

testWithPty('a busy port is named, and is free again after close', async (t) => {
  const { near } = await ptyPair(t);
  const first = await open(t, near);
  await t.throwsAsync(openSerialPort(near, 115200), { message: /near: the port is busy; close the program/ });
  await first.close();
  await t.notThrowsAsync(open(t, near));
});

testWithPty('a pulled cable is reported, whether or not a read is waiting', async (t) => {
  const { near, far, unplug } = await ptyPair(t);
  const [waiting, idle] = [await open(t, near), await open(t, far)];
  waiting.onData(() => {});
  await unplug();
  idle.onData(() => {});
  for (const stream of [waiting, idle]) {
    const error = await new Promise((resolve) => stream.onClose(resolve));
    t.regex(error.message, /the port has gone away; check the cable/);
    stream.write(Uint8Array.of(1));
  }
});

testWithPty('a port without modem lines says so', async (t) => {
  const stream = await open(t, (await ptyPair(t)).near);
  await t.throwsAsync(stream.setSignals({ dtr: false }), { message: /cannot switch DTR or RTS/ });
});
