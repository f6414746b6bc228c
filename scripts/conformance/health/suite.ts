import { toHex } from '../../../hal/node/hex.ts';
import { historicalBytes } from '../../terminal/card-factor.ts';
import type { Session } from '../session.ts';
import { type Exclusion, type Suite, single, step } from '../suite.ts';
import { ANTICOLLISION } from './anticollision.ts';
import { BLOCKING } from './blocking.ts';
import { FLOWS } from './flows.ts';
import { PARAMETERS } from './parameters.ts';
import { POWER_LOSS } from './power-loss.ts';
import { READING } from './reading.ts';
import { SECURITY } from './security.ts';
import { WRITING } from './writing.ts';

const IDENTITY_BYTES = 8;

/** Command set, clause 4. Only the historical bytes are the card's: a contactless reader makes up the rest. */
async function checkAnswerToReset(session: Session): Promise<string> {
  const identity = historicalBytes(await session.powerCycle()).slice(0, IDENTITY_BYTES);
  if (identity.length < IDENTITY_BYTES) {
    throw session.failure('count the historical bytes', `at least ${IDENTITY_BYTES}`, String(identity.length));
  }
  for (const atr of [await session.reset(), await session.powerCycle()]) {
    session.same('the historical bytes at the next start', identity, historicalBytes(atr).slice(0, IDENTITY_BYTES));
  }
  const hex = toHex(identity);
  return `chip provider ${hex.slice(0, 4)}, card maker ${hex.slice(4, 8)}, serial number ${hex.slice(8)}`;
}

const LAB = 'it needs a laboratory';

const OUT_OF_SCOPE: readonly Exclusion[] = [
  { clause: 'table 5-2, 1 to 11', title: 'Size, bending, peeling, static, radiation and magnetic fields', reason: LAB },
  { clause: 'table 5-2, 12', title: 'The timing and parity of initialisation and anticollision', reason: LAB },
  { clause: 'table 5-2, 15 and 16', title: '100,000 power-ups and writes', reason: '`refcos endure` tests it' },
  { clause: 'table 5-2, 18', title: 'RF power and signal interface', reason: LAB },
  { clause: '6.1', title: 'Operating temperature', reason: LAB },
  { clause: '6.2', title: 'Surface printing', reason: LAB },
  { clause: '6.3', title: 'Randomness (NIST SP 800-22)', reason: '`refcos rng` tests it' },
  { clause: '6.5', title: 'Reader hardware, with table 5-3', reason: 'it tests readers, not cards' },
];

export const HEALTH_SUITE: Suite = {
  standard:
    "Residents' health card technical specifications, part 5: testing requirements (居民健康卡技术规范 第5部分)",
  clauses: [
    ANTICOLLISION,
    single(
      'ATR',
      step('The historical bytes name the chip provider, card maker and serial number', checkAnswerToReset),
    ),
    ...FLOWS,
    ...BLOCKING,
    ...READING,
    ...WRITING,
    ...SECURITY,
    ...PARAMETERS,
    ...POWER_LOSS,
  ],
  outOfScope: OUT_OF_SCOPE,
};
