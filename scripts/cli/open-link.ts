import { InputError } from '../../hal/node/errors.ts';
import type { Link } from '../../transport/link.ts';

export const LINK_KINDS: readonly string[] = ['serial', 'pn532', 'pcsc', 'espruino'];

/** What `espruino:` personalises its card with. */
export interface LinkOptions {
  /** A key file. */
  readonly keys?: string;
  readonly seed?: number;
}

type LinkModule = { openLink(address: string, options: LinkOptions): Promise<Link> };

export function splitLinkName(name: string): { kind: string; address: string } | undefined {
  const kind = LINK_KINDS.find((candidate) => name.toLowerCase().startsWith(`${candidate}:`));
  return kind === undefined ? undefined : { kind, address: name.slice(kind.length + 1) };
}

/** Opens `serial:PORT`, `pn532:PORT`, `pcsc:READER` or `espruino:PROFILE`. The card has no power yet. */
export async function openLink(name: string, options: LinkOptions = {}): Promise<Link> {
  const { kind, address } = splitLinkName(name) ?? {};
  if (address === undefined) throw new InputError(`${name}: a link's name starts with ${LINK_KINDS.join(':, ')}:`);
  if (address === '' && kind !== 'pcsc') {
    throw new InputError(`${kind}: needs ${kind === 'espruino' ? 'a profile' : 'a port; "refcos readers" lists them'}`);
  }
  const module: LinkModule = await import(`./links/${kind}.ts`);
  return module.openLink(address, options);
}
