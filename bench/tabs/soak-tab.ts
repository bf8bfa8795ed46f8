// Sends requests for as long as it lives, in lanes of one at a time. A lane that moves has no request hanging.
import { BusError, createBus, toLeader } from "postbus";
import { Job } from "./messages.js";

const LANES = 3;
const PAUSE = 10;

const life = crypto.randomUUID();
const answeredBy: string[] = Array.from({ length: LANES }, () => "");
let jobs = 0;
let startedWorkerAt = 0;

// Not kept open, since the traffic on it would burden every tab.
function tell(entry: object): void {
  const ledger = new BroadcastChannel("ledger");
  ledger.postMessage(entry);
  ledger.close();
}

function startWorker(): Worker {
  startedWorkerAt = Date.now();
  return new Worker(new URL("./soak-worker.ts", import.meta.url), { type: "module" });
}

const bus = createBus({ name: "tab", onError: (error) => tell({ fault: String(error) }) });
let link = bus.connect(toLeader("soak", startWorker));

const pause = () => new Promise((resolve) => setTimeout(resolve, PAUSE));

async function run(lane: number): Promise<void> {
  for (; ; await pause()) {
    try {
      answeredBy[lane] = (await bus.request(new Job({ life, number: ++jobs }))).worker;
    } catch (error) {
      const expected = error instanceof BusError && ["disconnected", "closed"].includes(error.code);
      tell(expected ? { disconnected: true } : { fault: String(error) });
    }
  }
}
for (const lane of answeredBy.keys()) void run(lane);

Object.assign(globalThis, {
  /** Resolves once every lane has been answered by one worker that is not this one. */
  async movedOn(last: string) {
    while (answeredBy.some((each) => !each || each === last || each !== answeredBy[0])) await pause();
    return { worker: answeredBy[0], startedWorkerAt };
  },
  relink(): void {
    link.close();
    link = bus.connect(toLeader("soak", startWorker));
  },
  quit: () => link.close(),
  peers: () => bus.peers.length,
});
