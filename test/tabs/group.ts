// A group of tabs that lasts for one test. Where the ending of a real tab does not matter, a bus in this page does.
import { type Bus, Message, toLeader, toTabs, type Transport } from "postbus";
import { eventually, expect, onTestFinished, pageUrl, scriptUrl } from "../harness/index.js";
import { openBus, type Query, type TestBus, uniqueName } from "../lifecycle/contexts.js";

/** Never yields, and logs that its worker is running. */
export class Churn extends Message("Churn") {}

export const namesAt = (bus: Bus): string[] => bus.peers.map(({ name }) => name).toSorted();

export function sees(bus: Bus, ...names: string[]): Promise<void> {
  return eventually(() => expect(namesAt(bus)).toEqual(names.toSorted()));
}

export class Group {
  readonly name = uniqueName();
  readonly worker: string | undefined;
  /** When each worker first and last showed that it was running, in the order of their starts. */
  readonly lives = new Map<number, { from: number; to: number }>();

  /** Without `worker`, the tabs use `toTabs`. */
  constructor(worker?: Query) {
    const script = new URL("./far/worker.ts", import.meta.url);
    this.worker = worker && scriptUrl(script, { query: { group: this.name, ...worker } });
    const log = new BroadcastChannel(`log ${this.name}`);
    log.onmessage = ({ data: { instance, at } }) =>
      this.lives.set(instance, { from: this.lives.get(instance)?.from ?? at, to: at });
    onTestFinished(() => log.close());
  }

  transport(worker = this.worker): Transport {
    return worker ? toLeader(this.name, () => new Worker(worker, { type: "module" })) : toTabs(this.name);
  }

  async join(name: string): Promise<TestBus> {
    const bus = openBus({ name, routeTimeout: 20_000 });
    await bus.connect(this.transport()).ready;
    return bus;
  }

  url(name: string): string {
    const query = { name, group: this.name, ...(this.worker && { worker: this.worker }) };
    return pageUrl(new URL("./far/tab.ts", import.meta.url), { query });
  }

  /** A real tab, once it has joined. */
  async open(name: string): Promise<Window> {
    const tab = window.open(this.url(name))! as Window & { link?: { ready: Promise<void> } };
    onTestFinished(() => tab.close());
    await eventually(() => expect(tab.link).toBeDefined());
    await tab.link!.ready;
    return tab;
  }

  async locks(): Promise<string[]> {
    const { held = [], pending = [] } = await navigator.locks.query();
    return [...held, ...pending].flatMap(({ name }) => (name?.includes(this.name) ? name : []));
  }
}
