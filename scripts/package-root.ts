import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A path inside the installed package. Bundles sit at several depths, so the root is found by looking upwards. */
export function packagePath(...parts: string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'scripts', 'issuer', 'profiles')) && dirname(folder) !== folder)
    folder = dirname(folder);
  return join(folder, ...parts);
}
