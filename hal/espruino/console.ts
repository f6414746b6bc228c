// The card takes over the port on which Espruino has its console, and gives it back on request.
import type { EspruinoUtilities, SerialDevice } from './globals.ts';

declare const E: EspruinoUtilities;

/** No frame holds a tilde, and a console that is already there takes no harm from them. */
export const CONSOLE_REQUEST = '~~~';

/** Forced, so that neither a Bluetooth connection nor a USB cable brings the console back. */
const FORCED = { force: true };

/** Sends what arrives on `port` to `receive`, until the console is asked for. Text with a tilde is no frame. */
export function createPortTakeover(port: SerialDevice, receive: (text: string) => void): void {
  let typed = '';
  port.on('data', (text) => {
    if (text.indexOf('~') < 0) {
      typed = '';
      receive(text);
      return;
    }
    typed = typed.substring(typed.length - CONSOLE_REQUEST.length);
    typed += text;
    if (typed.indexOf(CONSOLE_REQUEST) < 0) return;
    port.removeAllListeners('data');
    E.setConsole(port, FORCED);
  });
  E.setConsole(null, FORCED);
}
