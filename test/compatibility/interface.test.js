// interface.json is what programs may rely on. It only ever grows.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import { packagePath } from '../../scripts/package-root.ts';
import { refcos } from '../support/environment.js';

const read = (...path) => JSON.parse(readFileSync(packagePath(...path), 'utf8'));
const { exports, commands } = read('test', 'compatibility', 'interface.json');

test('the package exports just what is promised', async (t) => {
  const library = await import(pathToFileURL(packagePath(read('package.json').exports['.'].default)));
  t.deepEqual(Object.keys(library), Object.keys(exports));
  for (const [name, members] of Object.entries(exports)) {
    const missing = members.filter((member) => !(member in library[name] || member in library[name].prototype));
    t.deepEqual(missing, [], name);
  }
});

test('the commands are those promised', (t) => {
  const listed = refcos(['--help']).stdout.split('Commands:')[1];
  t.deepEqual(listed.match(/(?<=^ {2})\w+/gm), [...Object.keys(commands), 'help']);
});

for (const [name, flags] of Object.entries(commands)) {
  test(`${name} has its flags, and its help has an example`, (t) => {
    const { stdout, status } = refcos([name, '--help']);
    t.is(status, 0);
    t.deepEqual(stdout.match(/(?<=^ {2}(-\w, )?)--(?!help)[\w-]+/gm) ?? [], flags);
    t.regex(stdout, new RegExp(`^Examples?:\\n(.*\\n)*?.*refcos ${name}`, 'm'));
  });
}
