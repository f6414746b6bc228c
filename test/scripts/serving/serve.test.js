import { fromHex } from '../../../hal/node/hex.ts';
import { Card, openLink, serve, Terminal } from '../../../scripts/index.ts';
import { testWithPackages } from '../../support/environment.js';
import { ptyPair } from '../../support/pty.js';
import { serving } from '../../transport/pn532/bench.js';

const nameOn = async (link, profile) => (await Terminal.connect(link, profile)).readField('name');

for (const renewable of [false, true]) {
  testWithPackages('socat')(`the library serves ${renewable ? 'a renewable copy' : 'the card itself'}`, async (t) => {
    const { near, far } = await ptyPair(t);
    const card = Card.create('health');
    card.powerOff();
    const server = await serving(t, (options) => serve(card, { serial: far }, { ...options, renewable }));
    const link = await openLink(`serial:${near}`);
    t.teardown(() => link.close());
    await (await Terminal.connect(link, card.profile)).writeFields({ name: '李四' });
    const name = renewable ? '张三' : '李四';
    t.is(await nameOn(card.link, card.profile), name);
    await link.transmit(fromHex('80FE524600'));
    t.is(await nameOn(link, card.profile), name);
    await server.stop();
  });
}
