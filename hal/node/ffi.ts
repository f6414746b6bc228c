// The optional package koffi, which calls into the system's libraries and ships prebuilt for each platform.
import { createRequire } from 'node:module';

export interface NativeFunction {
  (...values: unknown[]): number | bigint;
  /** Runs on a worker thread. The last argument is a callback for the error and the result. */
  async(...values: unknown[]): void;
}

/** The part that is used, declared here so that the project also compiles without the package. */
export interface Ffi {
  load(path: string): {
    func(convention: string, name: string, result: unknown, parameters: unknown[]): NativeFunction;
  };
  struct(members: Record<string, unknown>): unknown;
  array(type: string, length: number): unknown;
  pointer(type: unknown): unknown;
  inout(type: unknown): unknown;
}

/** Undefined if the package was left out of the install, or has no binary for this platform. */
export function loadFfi(): Ffi | undefined {
  try {
    return createRequire(import.meta.url)('koffi');
  } catch {
    return undefined;
  }
}
