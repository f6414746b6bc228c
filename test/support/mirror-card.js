import { fromHex, toHex } from '../../hal/node/hex.ts';

export const MIRROR_ATR = '3B8380014D4F4B4B';
/** Answered with the number of commands since the last reset, this one included, and 9000. */
export const COUNT = fromHex('00CA0000');

/**
 * A card for testing links. It answers a command with as many bytes as P1 and P2 ask for: the command's own, last
 * first and over again, so that damage in either direction shows. `log` lists every command and reset.
 */
export function createMirrorCard() {
  const [command, response, log] = [new Uint8Array(261), new Uint8Array(258), []];
  let sinceReset = 0;
  const answerTo = (bytes, lengthBytes) => {
    if (lengthBytes < 4 || lengthBytes > command.length) return [0x67, 0x00];
    return bytes[1] === COUNT[1] ? [sinceReset, 0x90, 0x00] : mirrored(bytes);
  };
  return {
    command,
    response,
    log,
    atr: fromHex(MIRROR_ATR),
    historicalBytes: fromHex('4D4F4B'),
    process(lengthBytes) {
      const bytes = command.subarray(0, lengthBytes);
      log.push(toHex(bytes));
      sinceReset++;
      const answer = answerTo(bytes, lengthBytes);
      response.set(answer);
      return answer.length;
    },
    reset() {
      log.push('reset');
      sinceReset = 0;
    },
  };
}

export function mirrored(command) {
  const data = Array.from({ length: (command[2] << 8) | command[3] }, (_, at) =>
    command.at(-1 - (at % command.length)),
  );
  return Uint8Array.of(...data, 0x90, 0x00);
}

export function mirrorCommand(commandBytes, dataBytes) {
  const command = Uint8Array.from({ length: commandBytes }, (_, at) => at * 7 + dataBytes);
  command.set([0x80, 0x10, dataBytes >> 8, dataBytes]);
  return command;
}

/** Commands of 250 to 261 bytes and answers of 250 to 258 cross intact, and longer commands are refused. */
export async function checkEverySize(t, link) {
  for (let commandBytes = 250; commandBytes <= 261; commandBytes++) {
    for (let dataBytes = 248; dataBytes <= 256; dataBytes++) {
      const command = mirrorCommand(commandBytes, dataBytes);
      t.is(toHex(await link.transmit(command)), toHex(mirrored(command)));
    }
  }
  for (const commandBytes of [262, 263, 300, 510])
    t.is(toHex(await link.transmit(mirrorCommand(commandBytes, 1))), '6700');
}
