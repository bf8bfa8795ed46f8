/// <reference types="node" preserve="true" />
export { toSocket } from "./transports/node/socket.js";
export { toParentThread, toThread } from "./transports/node/thread.js";
