/** On demand: many runs never need it, and loading it takes a tenth of their time. */
export function nodeCrypto(): typeof import('node:crypto') {
  return process.getBuiltinModule('node:crypto');
}
