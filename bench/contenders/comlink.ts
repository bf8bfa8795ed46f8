import { expose, wrap } from "comlink";
import { functions, moduleWorker, type Contender } from "../work.js";

export const comlink: Contender = {
  worker(url) {
    const remote = wrap<typeof functions>(moduleWorker(url));
    return { add: (a, b) => remote.add(a, b), echo: (rows) => remote.echo(rows), never: () => remote.never() };
  },
  serve: () => expose(functions),
};
