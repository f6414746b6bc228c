import { fromHex, toHex } from '../../hal/node/hex.ts';
import type { Link } from '../../transport/link.ts';
import { selectEf, selectFid, selectName } from './apdus.ts';
import { exchange } from './exchange.ts';
import { Status } from './status.ts';

const HEALTH_DDF_NAME = new TextEncoder().encode('WS.SYS.DDF01');
const SSSE_NAME = fromHex('7378312E73682EC9E7BBE1B1A3D5CF');
/** The issuer's item in the SSSE's FCI, whose last byte names the algorithm. */
const SM4_FCI_ITEM = /^(..)*9F0C03....03/;
const MF = 0x3f00;
const VISITS_DF = 0xdf03;
const FOURTH_INPATIENT_FILE = 0xee04;

async function identifyHealth(link: Link): Promise<string | undefined> {
  if ((await exchange(link, selectName(HEALTH_DDF_NAME))).status !== Status.ok) return undefined;
  if ((await exchange(link, selectFid(VISITS_DF))).status !== Status.ok) return 'health';
  const { status } = await exchange(link, selectEf(FOURTH_INPATIENT_FILE));
  return status === Status.fileNotFound ? 'health-2012' : 'health';
}

async function identifySocial(link: Link): Promise<string | undefined> {
  const { data, status } = await exchange(link, selectName(SSSE_NAME));
  if (status !== Status.ok) return undefined;
  return SM4_FCI_ITEM.test(toHex(data)) ? 'social-sm4' : 'social';
}

/** The name of the built-in profile that a powered card follows, found by SELECT alone. It leaves the MF current. */
export async function identifyProfile(link: Link): Promise<string | undefined> {
  const name = (await identifyHealth(link)) ?? (await identifySocial(link));
  await exchange(link, selectFid(MF));
  return name;
}
