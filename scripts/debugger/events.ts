import { hexNumber, toHex } from '../../hal/node/hex.ts';
import { counted } from '../text/count.ts';

export type CryptoStepName = 'random' | 'session key' | 'TAC key' | 'authentication value' | 'MAC' | 'decipher';

/** What happens inside a command or a power-on. A memory operation is still pending; all else has just been done. */
export type DebugEvent =
  | { readonly kind: 'start' | 'recovery' | 'commit'; readonly text: string }
  | CheckEvent
  | { readonly kind: 'key'; readonly name: string; readonly version: number; readonly bytes: Uint8Array }
  | CryptoEvent
  | { readonly kind: 'write'; readonly target: string; readonly offsetBytes: number; readonly lengthBytes: number }
  | MemoryEvent;

export interface CheckEvent {
  readonly kind: 'check';
  /** What has to hold. */
  readonly rule: string;
  readonly passed: boolean;
  /** For a check that failed: what the card found. */
  readonly found?: string | undefined;
}

export interface CryptoEvent {
  readonly kind: 'crypto';
  readonly step: CryptoStepName;
  readonly input: Uint8Array;
  readonly result: Uint8Array;
  /** The result is a key or a PIN. */
  readonly secret: boolean;
}

export interface MemoryEvent {
  readonly kind: 'memory';
  readonly operation: 'program' | 'erase';
  readonly address: number;
  readonly lengthBytes: number;
  /** The part of the journal that lies there. */
  readonly purpose: string;
}

export function showAddress(address: number): string {
  return `0x${hexNumber(address, 4)}`;
}

function cryptoText({ step, input, result, secret }: CryptoEvent, showKeys: boolean): string {
  const shown = secret && !showKeys ? '(hidden)' : toHex(result);
  return `${step}${input.length > 0 ? ` of ${toHex(input)}` : ''} = ${shown}`;
}

/** One line, without its kind. */
export function describeEvent(event: DebugEvent, showKeys = false): string {
  switch (event.kind) {
    case 'check':
      return event.passed ? `ok: ${event.rule}` : `FAILED: ${event.rule}${event.found ? `; ${event.found}` : ''}`;
    case 'key':
      return `${event.name} version ${event.version}${showKeys ? ` = ${toHex(event.bytes)}` : ''}`;
    case 'crypto':
      return cryptoText(event, showKeys);
    case 'write':
      return `${counted(event.lengthBytes, 'byte')} of ${event.target} at offset ${event.offsetBytes}, so far in RAM`;
    case 'memory':
      return `${event.operation} ${event.lengthBytes} bytes at ${showAddress(event.address)}: ${event.purpose}`;
    default:
      return event.text;
  }
}
