import playwright from "playwright";

export const CHROMIUM_ARGS = [
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-gpu",
  "--host-resolver-rules=MAP insecure.test 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

const FIREFOX_PREFS = {
  "network.dns.forceResolve": "127.0.0.1",
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "app.update.enabled": false,
  "app.normandy.enabled": false,
  "extensions.update.enabled": false,
  "toolkit.telemetry.enabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "dom.push.connection.enabled": false,
  // Under automation Firefox would record a stack for every promise, which it does not do for users.
  "javascript.options.asyncstack": false,
  "dom.disable_open_during_load": false,
  "dom.popup_maximum": -1,
  // Firefox delays each new WebSocket to an address after one has failed.
  "network.websocket.delay-failed-reconnects": false,
};

/**
 * @param {import("./find.js").Engine} engine
 * @param {import("./find.js").Installation} installation
 * @param {string[]} args
 * @returns {Promise<import("./launch.js").Session>}
 */
export async function startPlaywright(engine, { from, path }, args) {
  const options = {
    chromium: {
      args: [...CHROMIUM_ARGS, ...args],
      ignoreDefaultArgs: ["--disable-back-forward-cache"],
    },
    // A stock Firefox speaks WebDriver BiDi; Playwright's own build has a private protocol.
    firefox: { args, firefoxUserPrefs: FIREFOX_PREFS, ...(from === "system" && { channel: "moz-firefox" }) },
    webkit: { args },
  };
  const browser = await playwright[engine].launch({ executablePath: path, ...options[engine] });
  try {
    return sessionOf(await (await browser.newContext()).newPage(), () => browser.close());
  } catch (error) {
    await browser.close();
    throw error;
  }
}

/**
 * @param {import("playwright").Page} page
 * @param {() => Promise<void>} close
 * @returns {import("./launch.js").Session}
 */
export function sessionOf(page, close) {
  return {
    page,
    goto: async (url) => void (await page.goto(url, { timeout: 120_000 })),
    run: (expression) => page.evaluate(expression),
    close,
  };
}
