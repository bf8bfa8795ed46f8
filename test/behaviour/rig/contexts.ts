// Far sides that the near side does not start itself: another tab's worker, a service worker, an extension's background.
import { createBus, toLeader, toServiceWorker } from "postbus";
import { toBackground } from "postbus/extension";
import { eventually, expect } from "../../harness/index.js";
import { register, unregister } from "../../service-worker/registering.js";
import type { FarContext } from "./connection.js";
import { type Control, controlFrom, controlOver } from "./control.js";

const far = (name: string) => new URL(`../far/${name}.ts`, import.meta.url);

/** The leader is another bus in this page, so the near side's leak check covers it too. */
export function inLeadersWorker(): FarContext {
  const name = crypto.randomUUID();
  const errors: string[] = [];
  const leader = createBus({ name: "leader", onError: (error) => errors.push(`the leader's ${String(error)}`) });
  const alive = new Set<Worker>();
  let started: (control: Promise<Control>) => void;
  const nextControl = () => new Promise<Control>((resolve) => (started = resolve));
  class Elected extends Worker {
    constructor() {
      super(far("pool-worker"), { type: "module" });
      alive.add(this);
      started(controlFrom(this));
    }
    override terminate() {
      alive.delete(this);
      context.control = nextControl();
      super.terminate();
    }
  }
  const context: FarContext = {
    control: nextControl(),
    dial() {
      // First in the queue. The near side follows in this tick, in time for what the worker publishes as it starts.
      leader.connect(toLeader(name, () => new Elected()));
      return {
        transport: toLeader(name, () => expect.unreachable("The near side was elected.")),
        reached: (bus) => eventually(() => expect(bus.peers).toHaveLength(2)),
        closeRelay: () => leader.close(),
        leaks: () => [...errors, ...[...alive].map(() => "a running worker")],
      };
    },
    end: () => leader.close(),
  };
  return context;
}

/** A service worker hands out no port by itself, since it does not know who will want one. */
function askForControl(worker: ServiceWorker): Promise<Control> {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage("control", [port2]);
  return new Promise((resolve) => {
    port1.onmessage = ({ data }) => {
      port1.close();
      resolve(controlOver(data));
    };
  });
}

export async function inServiceWorker(): Promise<FarContext> {
  const control = askForControl(await register(far("service-worker")));
  return { control, dial: () => ({ transport: toServiceWorker() }), end: unregister };
}

export function inBackground(): FarContext {
  return {
    control: navigator.serviceWorker.ready.then(({ active }) => askForControl(active!)),
    dial: () => ({ transport: toBackground() }),
    end() {},
  };
}
