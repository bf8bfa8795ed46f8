// A page outside the group, which outlives every tab and worker, and counts.
const runs = new Map<string, Set<number>>();
const tally = { runs: 0, ranTwice: 0, workers: 0, overlaps: 0, disconnected: 0, faults: [] as string[] };

new BroadcastChannel("ledger").onmessage = ({ data }) => {
  if ("fault" in data) tally.faults.push(data.fault);
  else if ("disconnected" in data) tally.disconnected++;
  else if ("overlaps" in data) {
    tally.workers++;
    tally.overlaps += Number(data.overlaps);
  } else {
    const numbers = runs.get(data.life) ?? new Set();
    tally.runs++;
    tally.ranTwice += Number(numbers.has(data.number));
    runs.set(data.life, numbers.add(data.number));
  }
};

Object.assign(globalThis, { tally });
