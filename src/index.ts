/// <reference lib="esnext.disposable" preserve="true" />
export * from "./bus/index.js";
export { BusError, type ErrorCode, type Issue } from "./errors.js";
export type { Limits } from "./limits.js";
export type { ConnectOptions } from "./link/link.js";
export type { Allow } from "./link/lists.js";
export * from "./message/index.js";
export { toFrame } from "./transports/frame.js";
export { toHost } from "./transports/host.js";
export type { WindowOptions } from "./transports/origins.js";
export { toOwner } from "./transports/owner.js";
export { toPool, type PoolOptions } from "./transports/pool.js";
export { toPopup } from "./transports/popup.js";
export { toPort, type PortLike, type PortOptions } from "./transports/port.js";
export { toLeader } from "./transports/tabs/leader.js";
export { toTabs } from "./transports/tabs/tabs.js";
export { toWebSocket, type WebSocketLike } from "./transports/websocket.js";
export { toWorker } from "./transports/worker.js";
export type { Transport } from "./wire/transport.js";
