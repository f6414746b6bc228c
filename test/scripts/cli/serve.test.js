import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { CLI, refcos, scratchFolder, testWithPackages } from '../../support/environment.js';
import { privatePcscd, testWithPcscd } from '../../support/pcscd.js';
import { interrupt, servedOnSerial, startRefcos } from '../../support/served.js';

const READ_VERSION = '00A4000002DDF1\n00A4000002EF05\n00B2020406\n';
const VERSION = '020456312E319000';
const lastAnswer = (spec) =>
  refcos(['apdu', spec, '--raw', '--profile', 'health'], { input: READ_VERSION }).stdout.trim().split('\n').at(-1);

function refused(t, { status, stdout, stderr }, cause) {
  t.deepEqual([status, stdout], [2, '']);
  t.regex(stderr, /^error: [^\n]*\n$/);
  t.regex(stderr, cause);
}

test.serial('a missing or impossible place to serve is one line', (t) => {
  const missing = join(scratchFolder(t), 'port');
  for (const [flags, cause] of [
    [[], /name one place to serve the card: --vpcd/],
    [['--vpcd', 'a:b', '--serial', missing], /name one place/],
    [['--vpcd', 'a:b'], /"a:b" is not an address/],
    [['--serial', missing], /port: no such serial port; `refcos readers`/],
    [['--pn532', ''], /the serial port has no name/],
  ]) {
    refused(t, refcos(['serve', 'health', ...flags]), cause);
  }
});

testWithPackages('socat')('a trace explains the traffic, and is a log that decodes and replays', async (t) => {
  const { spec, server } = await servedOnSerial(t, 'health', '--trace');
  t.is(lastAnswer(spec), VERSION);
  const { status, stdout, stderr } = await interrupt(server);
  t.is(status, 0);
  t.regex(stderr, /^ready on the serial port \S+; changes to this card end with this command\n$/);
  t.regex(stdout, /^> RESET\n< 3B88\w+\n> 00A4/);
  t.regex(
    stdout,
    /> 00B2020406\n< 020456312E319000\n {2}# READ RECORD DDF1\/EF05 record 2: 9000.*\n.*specVersion.*V1\.1/,
  );
  const log = join(scratchFolder(t), 'trace.log');
  writeFileSync(log, stdout);
  const decoded = refcos(['decode', log]);
  t.deepEqual([decoded.status, decoded.stderr], [0, '']);
  t.is(refcos(['replay', 'health', log]).status, 0);
});

testWithPackages('socat')('a busy port, a card that is on a link, and a pulled cable are each one line', async (t) => {
  const { spec, address, server, unplug } = await servedOnSerial(t, 'health');
  refused(t, refcos(['serve', spec, '--serial', address]), /can only be served with --vpcd/);
  const second = startRefcos(t, 'serve', 'health', '--serial', address);
  await second.said(/ready/);
  refused(t, refcos(['read', spec]), /the port is busy/);
  await unplug();
  const { status, stderr } = await server.ended;
  t.is(status, 2);
  t.regex(stderr, /^ready.*\nerror: \S+ the port has gone away; check the cable\n$/);
});

testWithPcscd('socat')('a card on a serial port is passed on to PC/SC, until its cable is pulled', async (t) => {
  const { spec, unplug } = await servedOnSerial(t, 'health');
  const pcscd = await privatePcscd(t);
  const relay = await pcscd.serve(spec, '--trace');
  t.is(lastAnswer('pcsc:0'), VERSION);
  t.regex(refcos(['readers']).stdout, /pcsc:0 {2}Virtual PCD 00 00 {2}\(ATR 3B88\w+\)\n {2}pcsc:1 .*\(no card\)/);
  await unplug();
  t.is(refcos(['read', 'pcsc:0']).status, 2);
  const { status, stdout, stderr } = await relay.ended;
  t.is(status, 2);
  t.regex(stdout, /# READ RECORD DDF1\/EF05/);
  t.regex(stderr, /\nerror: \S+ (the port has gone away|no such serial port).*\n$/);
});

testWithPcscd()('without pcscd, both ends say what to start', async (t) => {
  const pcscd = await privatePcscd(t);
  await pcscd.kill();
  refused(
    t,
    await pcscd.run(process.execPath, [CLI, 'serve', 'health', '--vpcd']),
    /nothing listens there; .*start pcscd/,
  );
  refused(t, refcos(['read', 'pcsc:0']), /service is not running; install and start pcscd/);
  t.like(refcos(['readers']), { status: 0, stderr: '' });
});
