"""Prints the nanoseconds of CPU that Debian's vicc takes for each APDU given in hex. It opens no socket."""
import logging
import sys
import time

import Cryptodome

# Debian installs vicc off Python's path, and its cipher library under another name.
sys.modules['Crypto'] = Cryptodome
sys.path.append('/usr/lib/python3/site-packages/virtualsmartcard')
from virtualsmartcard.CardGenerator import CardGenerator
from virtualsmartcard.SmartcardFilesystem import TransparentStructureEF
from virtualsmartcard.VirtualSmartcard import Iso7816OS

FILE_BYTES = 3267
ROUNDS = 3000

logging.disable(logging.CRITICAL)
card = Iso7816OS(*CardGenerator('iso7816').getCard())
card.mf.append(TransparentStructureEF(card.mf, 0xED01, data=bytes(FILE_BYTES)))
for command in map(bytes.fromhex, sys.argv[1:]):
    start = time.process_time_ns()
    for _ in range(ROUNDS):
        answer = card.execute(command)
    print((time.process_time_ns() - start) / ROUNDS)
    # 6282 only warns that there was less data than the Le asked for.
    if answer[-2:].hex() not in ('9000', '6282') and answer[-2] != 0x61:
        sys.exit(f'{command.hex()} was answered with {answer.hex()}')
