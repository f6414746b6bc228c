"""The programs beside our card in pcsc.bench.ts. They run inside its private network namespace."""
import socket
import sys
import time

VPCD = ('127.0.0.1', 35963)


def client(reader, rounds, *commands):
    """Prints how many APDUs a second the card in the reader answers."""
    from smartcard import scard

    _, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
    either = scard.SCARD_PROTOCOL_T0 | scard.SCARD_PROTOCOL_T1
    _, card, protocol = scard.SCardConnect(context, reader, scard.SCARD_SHARE_EXCLUSIVE, either)
    apdus = [list(bytes.fromhex(command)) for command in commands] * int(rounds)
    start = time.perf_counter()
    for apdu in apdus:
        _, answer = scard.SCardTransmit(card, protocol, apdu)
        if answer[-2:] != [0x90, 0x00]:
            sys.exit(f'{bytes(apdu).hex()} was answered with {bytes(answer).hex()}')
    print(len(apdus) / (time.perf_counter() - start))


def idle():
    """A card that does no work: a blocking loop that answers 9000 to everything."""
    connection = socket.create_connection(VPCD)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    stream = connection.makefile('rb')
    while length := stream.read(2):
        payload = stream.read(int.from_bytes(length, 'big'))
        if len(payload) > 1:
            connection.sendall(b'\x00\x02\x90\x00')
        elif payload == b'\x04':
            connection.sendall(b'\x00\x05\x3b\x80\x80\x01\x01')


def vicc():
    """Debian's vicc with its logging off, and with the health card's first file."""
    import logging

    import Cryptodome

    # Debian installs vicc off Python's path, and its cipher library under another name.
    sys.modules['Crypto'] = Cryptodome
    sys.path.append('/usr/lib/python3/site-packages/virtualsmartcard')
    from virtualsmartcard.ConstantDefinitions import FDB
    from virtualsmartcard.SmartcardFilesystem import DF, Record, RecordStructureEF
    from virtualsmartcard.VirtualSmartcard import VirtualICC

    # With a host it is a client of vpcd. Without one it would listen on every interface.
    card = VirtualICC(None, 'iso7816', *VPCD, logginglevel=logging.CRITICAL)
    directory = DF(card.os.mf, 0xDDF1)
    card.os.mf.append(directory)
    structure = FDB['EFSTRUCTURE_LINEAR_VARIABLE_NOFURTHERINFO']
    directory.append(RecordStructureEF(directory, 0xEF05, structure, records=[Record(1, b'\x01\x01\x31')]))
    card.run()


{'client': client, 'idle': idle, 'vicc': vicc}[sys.argv[1]](*sys.argv[2:])
