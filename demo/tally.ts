// A tally that every tab of the demo shares. It has a bus of its own, so that a tab's theme stays that tab's.
import { createBus, toLeader } from "postbus";
import { explain, find } from "./dom.js";
import { AddOne, Tally } from "./messages.js";
import { connectTimeout } from "./patience.js";

export function shareTally(): void {
  const keeper = find("#keeper");
  const bus = createBus({ name: "tab", connectTimeout });
  let leads = false;

  // Only the tab that is elected calls this.
  function startWorker(): Worker {
    leads = true;
    return new Worker(new URL("./tally-worker.ts", import.meta.url), { type: "module" });
  }
  bus.connect(toLeader("tally", startWorker));
  // A page that is frozen or cached steps down.
  document.addEventListener("freeze", () => (leads = false));
  addEventListener("pagehide", () => (leads = false));

  bus.on(Tally, ({ count, worker }) => {
    find("#tally").textContent = String(count);
    keeper.textContent =
      `Worker ${worker} runs in ${leads ? "this" : "another"} tab, and has the tally's file to itself. ` +
      "Close that tab, and the next one takes over.";
  });

  bus.onPeer(() => {
    const tabs = 1 + bus.peers.filter(({ name }) => name === "tab").length;
    find("#tab-count").textContent = tabs === 1 ? "1 tab" : `${tabs} tabs`;
  });

  find("#add").addEventListener("click", () => {
    bus.request(new AddOne()).catch((error: unknown) => (keeper.textContent = explain(error)));
  });
}
