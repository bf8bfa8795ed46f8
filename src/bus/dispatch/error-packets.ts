// Errors on their way from a handler's bus to the caller's.
import { BusError, textOf, type ErrorCode, type Issue } from "../../errors.js";
import { clone } from "../../message/platform.js";
import { listOf, wordOf } from "../../wire/fields.js";
import { VERSION, type ErrorPacket } from "../../wire/packets.js";

/** The text of these is about the message alone. That of the others names peers or quotes a handler. */
const ABOUT_THE_MESSAGE: readonly string[] = ["invalid", "unserializable", "forbidden", "too-large", "overloaded"];
const MAX_CAUSES = 16;

/** What the caller reads when a guarded link has kept the real text back. */
const WITHHELD: Record<string, string | undefined> = {
  "handler-failed": "Its handler threw. The cause went to onError on the far side of a guarded link.",
  "no-handler": "Nobody there handles it. Call bus.handle() for it, or add it to the link's allow list.",
  "connect-failed": "A link on the way to its handler did not open.",
  disconnected: "Its handler went away.",
};

/** What was thrown, as cloneable data. Structured clone alone drops an Error's fields and its custom name. */
interface Thrown {
  value?: unknown;
  fields?: Record<string, unknown>;
  cause?: Thrown;
}

function cloneable(value: unknown): unknown {
  try {
    return clone(value);
  } catch {
    return textOf(value);
  }
}

function describe(thrown: unknown, depth: number): Thrown {
  if (!(thrown instanceof Error)) return { value: cloneable(thrown) };
  const { name, message, stack, cause } = thrown;
  const entries = [
    ...Object.entries(thrown).filter(([key]) => key !== "cause"),
    ...Object.entries({ name, message, stack }),
  ];
  return {
    fields: Object.fromEntries(entries.map(([key, value]) => [key, cloneable(value)])),
    cause: cause === undefined || depth === MAX_CAUSES ? undefined : describe(cause, depth + 1),
  };
}

function revive({ value, fields, cause }: Thrown, depth: number): unknown {
  if (!fields) return value;
  const error = new Error("", cause && depth < MAX_CAUSES ? { cause: revive(cause, depth + 1) } : undefined);
  for (const [key, field] of Object.entries(fields)) {
    const enumerable = !["name", "message", "stack"].includes(key);
    Object.defineProperty(error, key, { value: field, enumerable, writable: true, configurable: true });
  }
  return error;
}

export function handlerFailed(thrown: unknown): BusError {
  const remedy = "To let callers catch it, throw a Failure that the class lists in throws.";
  return new BusError("handler-failed", `Its handler threw "${textOf(thrown)}". ${remedy}`, { cause: thrown });
}

export function toErrorPacket(id: number, error: BusError, guarded: boolean): ErrorPacket {
  // To a caller further away, a link that this side closed is a peer that went away.
  const code = error.code === "closed" ? "disconnected" : error.code;
  const packet: ErrorPacket = { postbus: VERSION, kind: "error", id, code };
  if (!guarded || ABOUT_THE_MESSAGE.includes(code)) packet.message = error.message;
  if (error.issues.length > 0) packet.issues = error.issues;
  if (!guarded && code === "handler-failed" && "cause" in error) {
    try {
      packet.cause = describe(error.cause, 0);
    } catch {
      // One of its getters throws; the message still has its text.
    }
  }
  return packet;
}

function issueOf(issue: unknown): Issue {
  const { path, message } = (issue ?? {}) as Partial<Issue>;
  const keys = listOf(path, 250).map((key) => (typeof key === "number" ? key : (wordOf(key) ?? "")));
  return { path: keys, message: typeof message === "string" ? message.slice(0, 1000) : "" };
}

export function fromErrorPacket({ code, message, issues, cause }: ErrorPacket, guarded: boolean): BusError {
  const known = typeof code === "string" && (ABOUT_THE_MESSAGE.includes(code) || Object.hasOwn(WITHHELD, code));
  const safeCode = (known ? code : "handler-failed") as ErrorCode;
  const text = typeof message === "string" ? message.slice(0, 10_000) : (WITHHELD[safeCode] ?? safeCode);
  return new BusError(safeCode, text, {
    issues: listOf(issues, 100).map(issueOf),
    ...(cause && !guarded ? { cause: revive(cause, 0) } : {}),
  });
}
