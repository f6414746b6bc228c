// A card in a PC/SC reader, held exclusively so that no other program's commands fall between ours.
import { ApduLimit } from '../../hal/interfaces/responder.ts';
import { type Link, LinkError } from '../link.ts';
import { BUSY, loadPcsc, NO_CARD, PLATFORM } from './binding.ts';
import {
  chooseReader,
  establishContext,
  type Handle,
  inspectReader,
  listPcscReaders,
  releaseContext,
} from './readers.ts';

const enum Disposition {
  reset = 1,
  unpower = 2,
}

const EXCLUSIVE = 1;
const T0_OR_T1 = 3;
const PROTOCOL_HEADER_BYTES = PLATFORM.dword === 'uint32_t' || /ia32|arm$/.test(process.arch) ? 8 : 16;
/** A real card may give an extended answer, which must not be cut short. */
const LONGEST_ANSWER_BYTES = 65538;
const STATUS_BYTES = 2;

class PcscLink implements Link {
  private readonly call = loadPcsc();
  private readonly answer = new Uint8Array(LONGEST_ANSWER_BYTES);
  private readonly protocol = [0];
  private context?: Handle;
  private card?: Handle;

  constructor(private readonly reader: string) {}

  /** Starts from a new context, so that it also recovers from a removed card and from a restarted service. */
  async powerOn(): Promise<Uint8Array> {
    await this.powerOff();
    this.context = await establishContext();
    // Connecting would wait for ever behind another program's transaction.
    const { atr, busy } = await inspectReader(this.context, this.reader);
    if (!atr || busy) throw this.error(atr ? BUSY : NO_CARD);
    const card = [0];
    await this.call(this.reader, 'Connect', this.context, this.reader, EXCLUSIVE, T0_OR_T1, card, this.protocol);
    this.card = card[0];
    // The service keeps a card powered between programs, with the rights that the last one gained.
    return this.restart(Disposition.unpower);
  }

  reset(): Promise<Uint8Array> {
    return this.card === undefined ? this.powerOn() : this.restart(Disposition.reset).catch(() => this.powerOn());
  }

  async powerOff(): Promise<void> {
    const { card, context } = this;
    this.card = this.context = undefined;
    // This fails only if the card or its reader has gone, and then the card has no power either.
    if (card !== undefined) await this.call(this.reader, 'Disconnect', card, Disposition.unpower).catch(() => {});
    if (context !== undefined) await releaseContext(context);
  }

  async transmit(command: Uint8Array): Promise<Uint8Array> {
    if (this.card === undefined) throw this.error('the card has no power; power it on first');
    // vpcd would pass one byte on as a control message, and then wait for ever for an answer.
    if (command.length < 2) throw this.error('PC/SC cannot carry a command of less than 2 bytes');
    const header = { protocol: this.protocol[0], lengthBytes: PROTOCOL_HEADER_BYTES };
    const answerBytes = [this.answer.length];
    await this.call(
      this.reader,
      'Transmit',
      this.card,
      header,
      command,
      command.length,
      null,
      this.answer,
      answerBytes,
    );
    if (answerBytes[0] < STATUS_BYTES) throw this.error('the card stopped answering; put it back and reset it');
    return this.answer.slice(0, answerBytes[0]);
  }

  close(): Promise<void> {
    return this.powerOff();
  }

  private error(text: string): LinkError {
    return new LinkError(`${this.reader}: ${text}`);
  }

  private async restart(disposition: Disposition): Promise<Uint8Array> {
    await this.call(this.reader, 'Reconnect', this.card, EXCLUSIVE, T0_OR_T1, disposition, this.protocol);
    const atr = new Uint8Array(ApduLimit.atrBytes);
    const atrBytes = [atr.length];
    await this.call(this.reader, 'Status', this.card, null, [0], [0], [0], atr, atrBytes);
    return atr.slice(0, atrBytes[0]);
  }
}

export async function openPcscLink(reader: string): Promise<Link> {
  return new PcscLink(chooseReader(await listPcscReaders(), reader).name);
}
