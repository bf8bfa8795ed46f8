export type { Context, Link, Peer } from "./context.js";
export { fromEnvelope, toEnvelope } from "./envelope.js";
export { Failure } from "./failure.js";
export { fromJSON } from "./json-read.js";
export { toJSONSchema } from "./json-schema.js";
export { Message } from "./message.js";
export { oneOf } from "./one-of.js";
export type { Envelope } from "./payload.js";
export { transfer } from "./transfer.js";
export type { AnyClass, AnyMessage, Handler, Item, Reply } from "./types.js";
// These appear in the declaration file of a module that exports a message class.
export type { Field, Instance, MessageClass } from "./types.js";
