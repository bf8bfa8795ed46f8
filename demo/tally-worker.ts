// Keeps the tally in a file that only one worker at a time can have open, as SQLite keeps its database.
import { createBus, toOwner } from "postbus";
import { AddOne, Tally } from "./messages.js";

interface OpenFile {
  read(into: Uint32Array, options: { at: number }): void;
  write(from: Uint32Array, options: { at: number }): void;
}

/** The last worker's hold on the file can outlast it for a moment. */
async function openFile(): Promise<OpenFile> {
  const folder = await navigator.storage.getDirectory();
  const handle: unknown = await folder.getFileHandle("tally", { create: true });
  for (let tries = 1; ; tries++) {
    try {
      return await (handle as { createSyncAccessHandle(): Promise<OpenFile> }).createSyncAccessHandle();
    } catch (error) {
      if (tries === 50) throw error;
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
}

const bus = createBus({ name: "tally" });
const numbers = new Uint32Array(2);

function add(file: OpenFile, toCount: number, toWorkers: number): void {
  numbers.set([numbers[0]! + toCount, numbers[1]! + toWorkers]);
  file.write(numbers, { at: 0 });
  bus.publish(new Tally({ count: numbers[0]!, worker: numbers[1]! }));
}

const opened = openFile().then((file) => {
  file.read(numbers, { at: 0 });
  add(file, 0, 1);
  return file;
});

bus.handle(AddOne, async () => add(await opened, 1, 0));
bus.connect(toOwner());
