/** Why a call failed. The codes are stable; the wording of messages is not. */
export type ErrorCode =
  | "invalid"
  | "unserializable"
  | "no-handler"
  | "forbidden"
  | "handler-failed"
  | "connect-failed"
  | "disconnected"
  | "closed"
  | "timeout"
  | "too-large"
  | "overloaded";

/** One field that does not fit its schema. */
export interface Issue {
  /** The keys and indexes that lead from the message to the field. */
  readonly path: readonly (string | number)[];
  /** What is wrong with it. */
  readonly message: string;
}

const BRAND = /* @__PURE__ */ Symbol.for("postbus.BusError");

/** Every failure that the library itself reports. Branch on `code`. */
export class BusError extends Error {
  /** Always `"BusError"`, also in a minified bundle. */
  override readonly name = "BusError";
  /** Why it failed. */
  readonly code: ErrorCode;
  /** For `invalid`, the fields that do not fit. Empty for every other code. */
  readonly issues: readonly Issue[];

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown; issues?: readonly Issue[] }) {
    super(message, options);
    this.code = code;
    this.issues = options?.issues ?? [];
  }

  /** `instanceof BusError` also holds for an error from another copy of postbus. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === BusError ? BRAND in Object(value) : super[Symbol.hasInstance](value);
  }

  static {
    Object.assign(this.prototype, { [BRAND]: true });
  }
}

/** The text of anything that was thrown. */
export function textOf(thrown: unknown): string {
  try {
    return String(thrown instanceof Error ? thrown.message : thrown);
  } catch {
    return "a value without text";
  }
}
