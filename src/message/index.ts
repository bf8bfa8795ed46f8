export { Failure } from "./classes/failure.js";
export { Message } from "./classes/message.js";
export { oneOf } from "./classes/one-of.js";
export { oneWay } from "./classes/one-way.js";
export { transfer } from "./classes/transfer.js";
export { fromEnvelope, toEnvelope } from "./codec/envelope.js";
export type { Context, Link, Peer } from "./context.js";
export type { Envelope } from "./envelope-name.js";
export { toJSONSchema } from "./json/json-schema.js";
export { fromJSON } from "./json/read.js";
export type { AnyClass, AnyMessage, Handler, Item, Reply } from "./types.js";
// These appear in the declaration file of a module that exports a message class.
export type { Field, Instance, MessageClass, OneWayField } from "./types.js";
