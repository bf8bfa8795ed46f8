// The bus that every worker, iframe and popup of these tests runs. Its URL's query sets it up.
import { createBus, type Bus, type BusError, type Context, type Link } from "postbus";
import * as m from "../messages.js";
import { oddity } from "../oddities.js";

export const query = new URLSearchParams(globalThis.location?.search);

const instance = Math.random().toString(36).slice(2);
const notes: string[] = [];
const times: number[] = [];

export function note(text: string): void {
  notes.push(text);
  times.push(Date.now());
}

globalThis.addEventListener("securitypolicyviolation", ({ effectiveDirective }) =>
  note(`violation ${effectiveDirective}`),
);

export function farBus(name: string): Bus {
  const bus = createBus({
    name: query.get("name") ?? name,
    connectTimeout: Number(query.get("connectTimeout") ?? 60_000),
    routeTimeout: Number(query.get("routeTimeout") ?? 3000),
    onError: (error) => note(`error ${(error as BusError).code}`),
  });
  serveJobs(bus);
  serveData(bus);
  bus.on(m.Ping, ({ text }) => note(`ping ${text}`));
  bus.on(m.Theme, ({ text }) => note(`theme ${text}`));
  bus.onPeer((peer, event) => note(`${event} ${peer.name}`));
  bus.handle(m.ReadJournal, () => new m.Journal({ notes, times }));
  return bus;
}

function serveJobs(bus: Bus): void {
  const identity = ({ sender }: Context) => new m.Identity({ name: bus.name, instance, caller: sender.origin });
  bus.handle(m.Who, (_, context) => {
    note("who");
    return identity(context);
  });
  bus.handle(m.Hang, async (_, { signal, progress }) => {
    progress(0);
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
    note("aborted");
  });

  const holds = new Map<string, () => void>();
  bus.on(m.Release, ({ key }) => holds.get(key)?.());
  bus.handle(m.Hold, async ({ key }, context) => {
    note(`hold ${key}`);
    context.progress(0);
    await new Promise<void>((resolve) => holds.set(key, resolve));
    note(`released ${key}`);
    return identity(context);
  });
  bus.handle(m.Spin, ({ milliseconds = Infinity, pings = 0, silent }, { progress }) => {
    for (let count = 0; count < pings; count++) bus.publish(new m.Ping({ text: String(count) }));
    progress(0);
    for (const end = Date.now() + milliseconds; Date.now() < end;);
    return silent ? new Promise<void>(() => {}) : undefined;
  });
  bus.handle(m.Block, ({ url }, context) => {
    context.progress(0);
    const request = new XMLHttpRequest();
    request.open("GET", url, false);
    request.send();
    return identity(context);
  });
  bus.handle(m.Quit, async ({ awaits }, context) => {
    self.close();
    for (let count = 0; count < awaits; count++) await Promise.resolve();
    bus.publish(new m.Ping({ text: "last words" }));
    return identity(context);
  });
  bus.handle(m.Count, function* () {
    try {
      for (let count = 0; ; count++) yield new m.Tick({ count });
    } finally {
      note("stream ended");
    }
  });
}

function serveData(bus: Bus): void {
  bus.handle(m.SendBack, ({ parcel }) => parcel);
  bus.on(m.Canvas, ({ canvas }) => {
    const context = canvas.getContext("2d")!;
    context.fillStyle = "red";
    context.fillRect(0, 0, 1, 1);
    note(`painted ${context.getImageData(0, 0, 1, 1).data.join()}`);
  });
  bus.on(m.Anything, () => note("anything"));
  bus.handle(m.Echo, ({ value }) => new m.Anything({ value }));
  bus.handle(m.MakeOddity, ({ depth }) => new m.Anything({ value: oddity(depth) }));
  bus.handle(m.StreamOddity, function* ({ depth }) {
    yield new m.Anything({ value: "plain" });
    yield new m.Anything({ value: oddity(depth) });
  });
  bus.handle(m.Cart, ({ owner, lines, prices, coupons, byShelf }) => {
    return new m.Receipt({ received: { owner, prices, coupons }, lines, byShelf });
  });
}

/** Connects, and lets the test tell this context what to do with itself and its link. */
export function obey(bus: Bus, connect: () => Link): Link {
  let link = connect();
  bus.handle(m.Do, async ({ action, to }) => {
    if (action === "ask page") return bus.request(new m.AskPage(), { to });
    const act = {
      close: () => self.close(),
      crash: () => {
        note("crashed");
        throw new Error("A stray error");
      },
      ping: () => bus.publish(new m.Ping({ text: `from ${bus.name}` })),
      reload: () => location.reload(),
      jump: () => (location.hash = "inner"),
      rewrite: () => {
        document.open();
        document.write("<p>Rewritten</p>");
        document.close();
        setTimeout(() => note("rewritten"), 700);
      },
      unmount: () => link.close(),
      remount: () => {
        link.close();
        setTimeout(() => (link = connect()));
      },
      "remount at once": () => {
        bus.publish(new m.Ping({ text: "last words" }));
        link.close();
        connect().close();
        link = connect();
      },
    }[action];
    // The reply leaves first.
    setTimeout(act);
  });
  return link;
}
