// `npm start`. Set PORT to choose the port.
import { root } from "../test/harness/paths.js";
import { installDependencies } from "./install.js";

installDependencies();

const { createServer } = await import("vite");
const server = await createServer({ root, server: process.env.PORT ? { port: Number(process.env.PORT) } : {} });
await server.listen();
const { port } = /** @type {import("node:net").AddressInfo} */ (server.httpServer?.address() ?? {});

console.log(`\nOpen the demo at  http://localhost:${port}/`);
console.log(`Its widget is on  http://127.0.0.1:${port}/demo/widget.html\n`);
