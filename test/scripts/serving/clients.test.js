// Other people's programs read both cards through a real pcscd.
import { testWithPcscd, VPCD_READER } from '../../support/pcscd.js';
import { interrupt, servedOnPcsc } from '../../support/served.js';

/** The ATRs are laid out by ISO/IEC 7816-3 and PC/SC part 3, and the records are the profiles' sample values. */
const CARDS = {
  health: {
    atr: '3B88800100FF86FF000000018E',
    commands: ['00A4000002DDF1', '00A4000002EF05', '00B2020406'],
    record: '020456312E31',
  },
  social: {
    atr: '3B6D000000FF52430186FF110100000001',
    commands: ['00A4000002EF06', '00B2020420'],
    record: `091ED5C5C8FD${'00'.repeat(26)}`,
  },
};

const PYSCARD = `
import sys
from smartcard.System import readers
connection = readers()[0].createConnection()
connection.connect()
print(bytes(connection.getATR()).hex())
for command in sys.argv[1:]:
    data, sw1, sw2 = connection.transmit(list(bytes.fromhex(command)))
print(bytes(data + [sw1, sw2]).hex())`;

const squeezed = (text) => text.replace(/[\s:]/g, '').toUpperCase();
/** opensc-tool prints rows of up to 16 bytes, each followed by the same bytes as text. */
const dumped = (text) => squeezed(text.match(/^([\dA-F]{2} ){1,16}/gm).join(''));

for (const [profile, { atr, commands, record }] of Object.entries(CARDS)) {
  testWithPcscd(
    'opensc',
    'pcsc-tools',
    'python3-pyscard',
  )(`opensc-tool, scriptor and pyscard read the ${profile} card`, async (t) => {
    const { pcscd, server } = await servedOnPcsc(t, profile, '--trace');
    const run = async (program, args, input) => {
      const { status, stdout, stderr } = await pcscd.run(program, args, input);
      t.is(status, 0, stderr);
      return stdout;
    };
    t.is(squeezed(await run('opensc-tool', ['-r', '0', '--atr'])), atr);
    const sends = commands.flatMap((command) => ['-s', command]);
    const lastAnswer = (await run('opensc-tool', ['-r', '0', '-c', 'default', ...sends])).split('Received').at(-1);
    t.regex(lastAnswer, /SW1=0x90, SW2=0x00/);
    t.is(dumped(lastAnswer), record);

    // Without -c, OpenSC probes for every card that it knows. That must leave ours usable.
    await run('opensc-tool', ['-r', '0', '-s', '0084000008']);
    const script = `reset\n${commands.join('\n')}\n`;
    const transcript = squeezed(await run('scriptor', ['-r', VPCD_READER], script));
    t.true(transcript.includes(`<OK${atr}`) && transcript.includes(`<${record}9000`), transcript);

    await run('scriptor', ['-r', VPCD_READER], 'reset\n');
    t.is(squeezed(await run('/usr/bin/python3', ['-c', PYSCARD, ...commands])), `${atr}${record}9000`);

    const { status, stdout } = await interrupt(server);
    t.is(status, 0);
    t.is(stdout.split(`< ${record}9000\n  # READ RECORD`).length - 1, 3);
    await pcscd.untilCard(false);
  });
}
