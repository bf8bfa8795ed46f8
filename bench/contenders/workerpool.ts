import library from "workerpool";
import { functions, type Contender } from "../work.js";

export const contender: Contender = {
  pool(url, size) {
    const pool = library.pool(url, { minWorkers: size, maxWorkers: size, workerOpts: { type: "module" } });
    return { add: (a, b) => pool.exec("add", [a, b]) as never };
  },
  serve: () => library.worker({ add: functions.add }),
};
