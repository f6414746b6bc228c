import { InputError } from '../../hal/node/errors.ts';

export interface VpcdAddress {
  host: string;
  port: number;
}

/** The first of vpcd's two slots. The second has the next port. */
export const DEFAULT_VPCD_ADDRESS: VpcdAddress = { host: '127.0.0.1', port: 35963 };

/** Takes HOST:PORT, HOST, :PORT or PORT. An IPv6 host goes in brackets. */
export function parseVpcdAddress(typed: string): VpcdAddress {
  const text = typed.normalize('NFKC').trim();
  const parts = /^(?:\[([\da-f:.]+)\]|([\w.-]*))(?::(\d+))?$/i.exec(/^\d+$/.test(text) ? `:${text}` : text);
  const port = Number(parts?.[3] ?? DEFAULT_VPCD_ADDRESS.port);
  if (!parts || port < 1 || port > 0xffff) {
    throw new InputError(
      `"${typed}" is not an address; give HOST:PORT, such as ${formatAddress(DEFAULT_VPCD_ADDRESS)}`,
    );
  }
  return { host: parts[1] || parts[2] || DEFAULT_VPCD_ADDRESS.host, port };
}

export function formatAddress({ host, port }: VpcdAddress): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
