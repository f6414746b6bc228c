// The start-up code that joins a card, a board and its links.
import type { Board } from './boards.ts';
import type { Needs } from './payload.ts';
import { StorageFile } from './storage.ts';
import type { Wiring } from './wiring.ts';

const COMMAND_TABLES = { health: 'createHealthCommands', social: 'createSocialCommands' };
const CIPHERS = { sm4: 'createSm4', des: 'createDes' };

function cardSource(needs: Needs, board: Board): string {
  return `import { createShortcuts, espruinoBytes } from './hal/espruino/bytes.ts';
    import { createSeeder } from './hal/espruino/entropy.ts';
    import { powerOn } from './cos/card.ts';
    import { ${COMMAND_TABLES[needs.commandSet]} as createCommands } from './cos/commands/${needs.commandSet}/table.ts';
    import { ${CIPHERS[needs.algorithm]} as createCipher } from './cos/crypto/${needs.algorithm}.ts';
    import { createJournal } from './cos/journal/journal.ts';
    import { createResponder } from './cos/responder.ts';
    import { createCard } from './cos/state.ts';
    createShortcuts();
    const card = createCard(
      {
        store: createJournal(memory, espruinoBytes, ${needs.blockCount}),
        bytes: espruinoBytes,
        cipher: createCipher(),
        commands: createCommands(),
        seed: createSeeder(global.require('Storage').read('${StorageFile.seed}'), ${board.hasEntropy}),
        seedRepeats: ${!board.hasEntropy},
      },
      { directoryBytes: ${needs.directoryBytes}, countersBytes: ${needs.countersBytes} },
    );
    powerOn(card);
    const responder = createResponder(card);`;
}

const PN532_SOURCE = `import { createBytePort } from './hal/espruino/byte-port.ts';
  import { createPn532Card } from './hal/pn532/card-mode.ts';
  createPn532Card(responder, createBytePort(pn532Port), espruinoBytes, () => {}).start();`;

function serialSource(board: Board): string {
  return `import { createPortTakeover } from './hal/espruino/console.ts';
    import { createTextLine } from './hal/espruino/text-line.ts';
    import { createSerialCardEnd, receiveSerialText } from './transport/serial/card-end.ts';
    const serialEnd = createSerialCardEnd(responder, createTextLine(${board.port}), espruinoBytes);
    createPortTakeover(${board.port}, (text) => receiveSerialText(serialEnd, text));`;
}

/** TypeScript. The console goes last, so that it shows whatever fails before. */
export function entrySource(needs: Needs, board: Board, wiring: Wiring): string {
  const pn532 = wiring.pn532Source ? [wiring.pn532Source, PN532_SOURCE] : [];
  return [wiring.memorySource, cardSource(needs, board), ...pn532, serialSource(board)].join('\n');
}
