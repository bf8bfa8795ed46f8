import { createBirpc } from "birpc";
import { functions, moduleWorker, type Contender } from "../work.js";

const channel = (port: Worker) => ({
  post: (data: unknown) => port.postMessage(data),
  on: (listener: (data: unknown) => void) => port.addEventListener("message", ({ data }) => listener(data)),
});

export const contender: Contender = {
  worker(url) {
    const remote = createBirpc<typeof functions>({}, channel(moduleWorker(url)));
    return { add: (a, b) => remote.add(a, b), echo: (data) => remote.echo(data), never: () => remote.never() };
  },
  serve: () => void createBirpc(functions, channel(self as unknown as Worker)),
};
