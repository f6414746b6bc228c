import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import ts from 'typescript';
import { packagePath } from '../../scripts/package-root.ts';

/** The TypeScript files under these folders, from the package's root and with forward slashes. */
export function sourcesUnder(...folders) {
  return folders
    .filter((folder) => existsSync(packagePath(folder)))
    .flatMap((folder) => readdirSync(packagePath(folder), { recursive: true }).map((path) => `${folder}/${path}`))
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => path.endsWith('.ts'));
}

/** Files as paths from the package's root, and packages by name. */
export function importsOf(path, source = readFileSync(packagePath(path), 'utf8')) {
  return ts
    .preProcessFile(source)
    .importedFiles.map(({ fileName }) => (fileName.startsWith('.') ? posix.join(path, '..', fileName) : fileName));
}

/** The card, the board's own HAL, and the card's ends of its links, with all that they import. */
export function boardSources() {
  const linkEnds = sourcesUnder('hal', 'transport').filter((path) => /\/card-(end|mode)\.ts$/.test(path));
  const paths = new Set([...sourcesUnder('cos', 'hal/espruino'), ...linkEnds]);
  for (const path of paths) for (const next of importsOf(path)) if (next.endsWith('.ts')) paths.add(next);
  return [...paths];
}
