// Clause 6.4.4: every wrong value of CLA, P1, P2, Lc and Le, in a command that is right in all else.
import * as apdus from '../../terminal/apdus.ts';
import { Status } from '../../terminal/status.ts';
import { externalSpecimen, internalSpecimen, KEY_IDS } from '../checks/authentication.ts';
import { cardBlockOrder, MAC_MISSING, type Orderer, orderSpecimen } from '../checks/blocking.ts';
import { readSpecimen } from '../checks/reading.ts';
import { selectSpecimen, wrongSelectLengths } from '../checks/selection.ts';
import { plain, type Specimen, sweep } from '../checks/sweep.ts';
import { type Writer, writerOf, writeSpecimen } from '../checks/writing.ts';
import type { Expected } from '../probe.ts';
import { type Clause, type Harm, numbered, type Step } from '../suite.ts';
import { allBut, classesBut, range, type Variation } from '../variation.ts';
import { blockable, unblockable } from './applications.ts';
import { WRITERS } from './writers.ts';

const { wrongClass, wrongParameters, wrongLength } = Status;
const HIGH_BIT_SET = allBut('p1', [], 0x80);

function classSweep(specimen: Specimen, valid: readonly number[], harm?: Harm): Step {
  return sweep('A wrong CLA gives 6E00', specimen, classesBut(...valid), wrongClass, harm);
}

function parameterSweep(what: string, specimen: Specimen, variations: readonly Variation[], harm?: Harm): Step {
  return sweep(`${what} gives 6A86`, specimen, variations, wrongParameters, harm);
}

/** Clause 6.4.2 also allows 6987 for a command with no MAC, and Lc 00 is that command. */
function orderSteps(orderer: Orderer, validP2: readonly number[], harm?: Harm, p2Harm = harm): Step[] {
  const specimen = orderSpecimen(orderer);
  const expected = ({ lc }: Variation): Expected => (lc === 0 ? MAC_MISSING : wrongLength);
  return [
    classSweep(specimen, [0x84], harm),
    parameterSweep('A P1 other than 00', specimen, allBut('p1', [0]), harm),
    parameterSweep('A wrong P2', specimen, allBut('p2', validP2), p2Harm),
    sweep('An Lc other than 04 gives 6700', specimen, allBut('lc', [4]), expected, harm),
  ];
}

function securitySteps(specimen: Specimen, p2: Step | undefined, length: 'lc' | 'le', valid: number): Step[] {
  const title = length === 'lc' ? 'An Lc other than 11' : 'An Le other than 08';
  return [
    classSweep(specimen, [0x00]),
    parameterSweep('A P1 other than 00', specimen, allBut('p1', [0])),
    p2 ?? parameterSweep('A P2 other than 00', specimen, allBut('p2', [0])),
    sweep(`${title} gives 6700`, specimen, allBut(length, [valid]), wrongLength),
  ];
}

/** The standard's range leaves out CLA 00 for these two commands. */
function markSteps(writer: Writer): Step[] {
  const specimen = writeSpecimen(writer);
  return [
    classSweep(specimen, [0x00, 0x84]),
    parameterSweep('P1 00', specimen, [{ p1: 0 }]),
    parameterSweep('A P2 other than 04', specimen, allBut('p2', [4])),
    sweep('An Lc other than 04 gives 6700', specimen, allBut('lc', [4]), wrongLength),
  ];
}

/** "Previous record" goes to a cyclic file and a record number to a tagged one, where each would be right. */
const mismatchedUpdates: Specimen = async (session) => {
  const cyclic = await writeSpecimen(writerOf('cyclic'))(session);
  let tagged: Awaited<ReturnType<Specimen>> | undefined;
  return async (variation) => {
    if (variation.p2 === apdus.RecordMode.previous) return cyclic(variation);
    tagged ??= await writeSpecimen(WRITERS.updateRecord)(session);
    return tagged(variation);
  };
};

const challengeSpecimen: Specimen = async () => plain(apdus.getChallenge());
const keyIdSweep = parameterSweep('A P2 with bit 7, 6 or 5 set', externalSpecimen, allBut('p2', KEY_IDS));
const [readBinary, readRecord] = [readSpecimen('binary'), readSpecimen('tagged')];
const [updateBinary, updateRecord] = [writeSpecimen(WRITERS.updateBinary), writeSpecimen(WRITERS.updateRecord)];

const COMMANDS: Record<string, Step[]> = {
  'APPLICATION BLOCK': orderSteps(blockable, [0, 1], undefined, 'risk'),
  'APPLICATION UNBLOCK': orderSteps(unblockable, [0]),
  'CARD BLOCK': orderSteps(cardBlockOrder, [0], 'risk'),
  'EXTERNAL AUTHENTICATE': securitySteps(externalSpecimen, keyIdSweep, 'lc', 0x11),
  'GET CHALLENGE': securitySteps(challengeSpecimen, undefined, 'le', 0x08),
  'INTERNAL AUTHENTICATE': securitySteps(internalSpecimen, undefined, 'lc', 0x11),
  'READ BINARY': [classSweep(readBinary, [0x00]), parameterSweep('A P1 with bit 8 set', readBinary, HIGH_BIT_SET)],
  'READ RECORD': [
    classSweep(readRecord, [0x00]),
    parameterSweep(
      'P1 00 or FF',
      readRecord,
      [0x00, 0xff].flatMap((p1) => [
        { p1, p2: 4 },
        { p1, p2: 0 },
      ]),
    ),
    parameterSweep('A P2 other than 00 and 04', readRecord, allBut('p2', [0, 4])),
  ],
  SELECT: [
    classSweep(selectSpecimen, [0x00]),
    parameterSweep('A P1 other than 00, 02 and 04', selectSpecimen, allBut('p1', [0, 2, 4])),
    parameterSweep('A P2 other than 00 and 02', selectSpecimen, allBut('p2', [0, 2])),
    sweep('An Lc that does not suit P1 gives 6700', selectSpecimen, wrongSelectLengths(true), wrongLength),
  ],
  'UPDATE BINARY': [
    classSweep(updateBinary, [0x00, 0x04]),
    parameterSweep('A P1 with bit 8 set', updateBinary, HIGH_BIT_SET),
  ],
  'UPDATE RECORD': [
    classSweep(updateRecord, [0x00, 0x04]),
    parameterSweep(
      'P2 03 with a P1 other than 00, or P2 04 with P1 00,',
      mismatchedUpdates,
      [...range(0x01, 0xff).map((p1) => ({ p1, p2: 3 })), { p1: 0, p2: 4 }],
      'risk',
    ),
    parameterSweep('A P2 other than 03 and 04', updateRecord, allBut('p2', [3, 4])),
  ],
  'WRITE RECORD': markSteps(WRITERS.writeRecord),
  'ERASE RECORD': markSteps(WRITERS.eraseRecord),
};

export const PARAMETERS: readonly Clause[] = Object.entries(COMMANDS).map(([command, steps], index) =>
  numbered(`6.4.4.${index + 1}`, `${command} parameters`, steps),
);
