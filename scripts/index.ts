// The library. Whatever is named here is promised to every later release.
export { InputError } from '../hal/node/errors.ts';
export { type Link, LinkError } from '../transport/link.ts';
export { listPcscReaders, type PcscReader } from '../transport/pcsc/readers.ts';
export { Card, type CreateOptions } from './card/card.ts';
export type { OpenOptions } from './card/mount-image.ts';
export { openImage } from './card/open-image.ts';
export { openLink } from './cli/open-link.ts';
export { type ConformOptions, conform } from './conformance/conform.ts';
export type { ConformanceReport } from './conformance/results.ts';
export { Debugger, type Stop } from './debugger/debugger.ts';
export type { DebugEvent } from './debugger/events.ts';
export type { Reason } from './debugger/why.ts';
export { decodeLog } from './explain/decode-log.ts';
export { buildFirmware, type FirmwareOptions, type FlashOptions, flashBoard } from './firmware/library.ts';
export type { Holder } from './issuer/file-contents.ts';
export { readHolders } from './issuer/holders.ts';
export { readKeyFile } from './issuer/key-file.ts';
export { loadProfile } from './issuer/load-profile.ts';
export type { Profile } from './issuer/profile.ts';
export { assessRandomness } from './randomness/assess.ts';
export { replayLog } from './replay/replay.ts';
export { type ServeOptions, type ServePlace, serve } from './serving/serve.ts';
export { type TearOptions, tear } from './tearing/campaign.ts';
export { type EndureReport, endure } from './tearing/endure.ts';
export { replayCut } from './tearing/replay.ts';
export type { TearReport } from './tearing/results.ts';
export { type CutPlan, type TearingLink, tearingLink } from './tearing/tearing-link.ts';
export {
  type Balances,
  MedicalAccount,
  type PendingTransaction,
  type Receipt,
  TornTransactionError,
} from './terminal/account.ts';
export { CardError } from './terminal/card-error.ts';
export {
  readBasicHealth,
  readHolder,
  readIdentification,
  readVisits,
  recordVisit,
  settleVisit,
  type Visit,
  writeBasicHealth,
  writeHolder,
  writeIdentification,
} from './terminal/flows.ts';
export type { RootKeys } from './terminal/root-keys.ts';
export { Terminal, type TerminalOptions } from './terminal/terminal.ts';
