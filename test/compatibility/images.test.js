// Each image was saved after many writes, with the last of them torn and not yet recovered from.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import test from 'ava';
import { MedicalAccount, openImage, readVisits, Terminal } from '../../scripts/index.ts';
import { packagePath } from '../../scripts/package-root.ts';
import { scratchFolder } from '../support/environment.js';

const FOLDER = packagePath('test', 'compatibility', 'format-1');
const NAMES = readdirSync(FOLDER);

async function checkHealth(t, terminal) {
  t.like(await readVisits(terminal, 'outpatient'), [{ slot: 1, fields: { clinicName: '示例医院' } }]);
  t.like(await terminal.readFields('DF02/EF07'), { allergen: '丁', 'allergen@3': '乙' });
}

async function checkSocial(t, terminal) {
  const account = new MedicalAccount(terminal);
  t.like(await account.log(), [{ accountFen: 3580 }, { accountFen: 50_000 }]);
  t.like(await account.purchase({ accountFen: 20 }), { counter: 1, balanceFen: 46_400 });
}

test('there is an image of each profile on each medium', (t) => t.is(NAMES.length, 8));

for (const name of NAMES) {
  test(`${name} opens whole, and takes further writes`, async (t) => {
    const path = join(scratchFolder(t), 'old.card');
    writeFileSync(path, gunzipSync(readFileSync(join(FOLDER, name))));
    const isHealth = name.startsWith('health');
    const address = isHealth ? 'DF01/EF05/address1' : 'DF01/EF06/address';
    const card = openImage(path);
    const terminal = await Terminal.connect(card.link, card.profile, { pin: '2468' });
    t.is(card.profile.name, name.split('.')[0]);
    t.deepEqual([await terminal.readField('EF06/name'), await terminal.readField(address)], ['张三', '示例路60号']);
    await (isHealth ? checkHealth : checkSocial)(t, terminal);
    await terminal.writeFields({ [address]: '新路1号' });
    card.close();
    const again = openImage(path, { copy: true });
    t.is(await (await Terminal.connect(again.link, again.profile)).readField(address), '新路1号');
  });
}
