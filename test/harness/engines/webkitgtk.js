import { spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { createServer } from "node:net";
import { json } from "node:stream/consumers";
import { setTimeout as pause } from "node:timers/promises";
import { scratch } from "../scratch.js";
import { findMiniBrowser } from "./find.js";

const DAY = 86_400_000;

/**
 * Drives WebKitGTK through plain WebDriver, on a display of its own.
 * @param {string} driverPath
 * @param {string[]} args
 * @returns {Promise<import("./launch.js").Session>}
 */
export async function startWebKitGtk(driverPath, args) {
  const home = scratch("webkit");
  // A browser cannot outlive its display, so killing this also ends one that hangs.
  const display = spawn("Xvfb", ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x1024x24"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  /** @type {import("node:child_process").ChildProcess[]} */
  const children = [display];
  const kill = () => {
    process.off("exit", kill);
    for (const child of children) child.kill();
  };
  process.on("exit", kill);

  try {
    const [number] = await once(display.stdout, "data", { signal: AbortSignal.timeout(60_000) });
    const port = await freePort();
    const env = {
      ...process.env,
      DISPLAY: `:${String(number).trim()}`,
      GDK_BACKEND: "x11",
      XDG_CACHE_HOME: home.path,
      XDG_DATA_HOME: home.path,
      NO_AT_BRIDGE: "1",
      WEBKIT_DISABLE_COMPOSITING_MODE: "1",
      no_proxy: "*",
    };
    children.push(spawn(driverPath, [`--port=${port}`], { env, stdio: "ignore" }));
    await listening(port);

    const browser = {
      binary: findMiniBrowser(),
      args: ["--automation", "--javascript-can-open-windows-automatically=true", ...args],
    };
    const alwaysMatch = { "webkitgtk:browserOptions": browser, timeouts: { script: DAY } };
    const { sessionId } = await command(port, "POST", "/session", { capabilities: { alwaysMatch } });
    const session = `/session/${sessionId}`;
    return {
      goto: (url) => command(port, "POST", `${session}/url`, { url }),
      run: (expression) =>
        command(port, "POST", `${session}/execute/sync`, { script: `return ${expression}`, args: [] }),
      async close() {
        // The driver takes one command at a time, so a page that hangs would hold this one for ever.
        await Promise.race([command(port, "DELETE", session).catch(() => {}), pause(5000, null, { ref: false })]);
        kill();
        home.remove();
      },
    };
  } catch (error) {
    kill();
    throw error;
  }
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/** The driver prints nothing when it is up, so it has to be asked. @param {number} port */
async function listening(port) {
  for (let tries = 1; ; tries++) {
    try {
      return await command(port, "GET", "/status");
    } catch (error) {
      if (tries === 1200) throw error;
      await pause(50);
    }
  }
}

/**
 * Uses `node:http` because `fetch` gives up on an answer after five minutes, and a soak takes longer.
 * @param {number} port @param {string} method @param {string} path @param {object} [body]
 * @returns {Promise<any>}
 */
async function command(port, method, path, body) {
  const sent = request({ host: "127.0.0.1", port, method, path, agent: false }).end(body && JSON.stringify(body));
  const [response] = await once(sent, "response");
  const { value } = /** @type {{ value: any }} */ (await json(response));
  if (response.statusCode !== 200) throw new Error(`WebKitWebDriver: ${value.error}: ${value.message}`);
  return value;
}
