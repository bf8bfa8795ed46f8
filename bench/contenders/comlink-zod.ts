// Comlink as a careful user has it: each receiver parses what arrives.
import { expose, wrap } from "comlink";
import { schemaOf } from "../schemas/index.js";
import { functions, moduleWorker, type Contender } from "../work.js";

export const contender: Contender = {
  worker(url, set) {
    const schema = schemaOf(set!);
    const remote = wrap<typeof functions>(moduleWorker(url));
    return {
      add: (a, b) => remote.add(a, b),
      echo: (data) => remote.echo(data).then((answer) => schema.parse(answer)),
    };
  },
  serve(_place, _origin, set) {
    const schema = schemaOf(set!);
    expose({ ...functions, echo: (data: unknown) => schema.parse(data) });
  },
};
