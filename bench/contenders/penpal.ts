import { connect, WindowMessenger, WorkerMessenger } from "penpal";
import { functions, moduleWorker, type Contender, type Remote } from "../work.js";

async function remoteOf(messenger: WindowMessenger | WorkerMessenger): Promise<Remote> {
  const remote = await connect<typeof functions>({ messenger }).promise;
  return { add: (a, b) => remote.add(a, b), echo: (data) => remote.echo(data), never: () => remote.never() };
}

export const contender: Contender = {
  worker: (url) => remoteOf(new WorkerMessenger({ worker: moduleWorker(url) })),
  iframe: (iframe, origin) =>
    remoteOf(new WindowMessenger({ remoteWindow: iframe.contentWindow!, allowedOrigins: [origin] })),

  serve(place, origin) {
    const messenger =
      place === "iframe"
        ? new WindowMessenger({ remoteWindow: parent, allowedOrigins: [origin] })
        : new WorkerMessenger({ worker: self as never });
    connect({ messenger, methods: functions });
  },
};
