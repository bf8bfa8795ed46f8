import { expose, wrap } from "comlink";
import { functions, moduleWorker, type Contender } from "../work.js";

export const contender: Contender = {
  worker(url) {
    const remote = wrap<typeof functions>(moduleWorker(url));
    return { add: (a, b) => remote.add(a, b), echo: (data) => remote.echo(data), never: () => remote.never() };
  },
  serve: () => expose(functions),
};
