import { newMessagePortRpcSession, RpcTarget } from "capnweb";
import { functions, moduleWorker, type Contender } from "../work.js";

class Api extends RpcTarget {
  add(a: number, b: number) {
    return functions.add(a, b);
  }
  echo(data: unknown) {
    return functions.echo(data);
  }
  never() {
    return functions.never();
  }
  count(to: number) {
    let index = 0;
    return new ReadableStream({ pull: (stream) => (index < to ? stream.enqueue({ index: index++ }) : stream.close()) });
  }
}

/** WebKit's streams are not async iterables. */
function iterate(opening: Promise<ReadableStream>): AsyncIterable<{ index: number }> {
  let reader: ReadableStreamDefaultReader | undefined;
  const first = () => opening.then((stream) => (reader = stream.getReader()).read());
  return { [Symbol.asyncIterator]: () => ({ next: () => (reader?.read() ?? first()) as never }) };
}

export const contender: Contender = {
  worker(url) {
    const { port1, port2 } = new MessageChannel();
    moduleWorker(url).postMessage("port", [port2]);
    const remote: any = newMessagePortRpcSession(port1);
    return {
      add: (a, b) => remote.add(a, b),
      echo: (data) => remote.echo(data),
      never: () => remote.never().then(() => {}),
      count: (to) => iterate(remote.count(to)),
    };
  },
  serve: () => addEventListener("message", ({ ports }) => void newMessagePortRpcSession(ports[0]!, new Api())),
};
