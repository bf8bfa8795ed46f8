import { eventually, expect, onTestFinished, pageUrl, test } from "../harness/index.js";
import { addFrame, windowUrl, type Query } from "./contexts.js";

for (const [peer, more] of Object.entries<Query>({ "an iframe": {}, "a popup": { popup: "" } })) {
  test(`with zone.js, an idle link to ${peer} leaves the zone stable, and its end is told in that zone`, async () => {
    const told: string[] = [];
    const listening = new AbortController();
    onTestFinished(() => listening.abort());
    addEventListener("message", ({ data }) => data?.zoned && told.push(data.zoned), listening);
    const query = { far: windowUrl("cross-site", { mute: "" }), ...more };
    addFrame(pageUrl(new URL("./far/zoned-host.ts", import.meta.url), { query }));
    await eventually(() => expect(told).toEqual(["stable", "left in app"]));
  });
}
