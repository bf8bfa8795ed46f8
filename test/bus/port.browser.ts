import { eventually, expect, onTestFinished, test } from "../harness/index.js";
import * as comlink from "./port/comlink/page.js";
import * as postbus from "./port/postbus/page.js";

for (const [library, { useNotes }] of Object.entries({ comlink, postbus })) {
  test(`a worker of eight methods does the same with ${library}`, async () => {
    const worker = new Worker(new URL(`./port/${library}/worker.ts`, import.meta.url), { type: "module" });
    onTestFinished(() => worker.terminate());
    const progress: number[] = [];
    expect(await useNotes(worker, (fraction) => void progress.push(fraction))).toEqual([2, true, "red hen", ["b"], 1]);
    await eventually(() => expect(progress).toEqual([0.5, 1]));
  });
}
