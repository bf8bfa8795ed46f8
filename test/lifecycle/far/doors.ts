// Runs in Node, and holds a navigation for as long as a test wants. `/NAME?to=URL` waits at a door, `/NAME?knock`
// answers once somebody waits there, and `/NAME?open` sends that visitor on to their URL.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { parentPort } from "node:worker_threads";

interface Door {
  admit?: () => void;
  announce?: () => void;
}

const doors = new Map<string, Door>();

const server = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url!, "http://localhost");
  const door = doors.get(pathname) ?? {};
  doors.set(pathname, door);
  const answer = (): void => void response.writeHead(200, { "access-control-allow-origin": "*" }).end();
  const location = searchParams.get("to");
  if (location) door.admit = () => void response.writeHead(302, { location }).end();
  else if (searchParams.has("knock")) door.announce = answer;
  else {
    door.admit?.();
    doors.delete(pathname);
    answer();
  }
  if (door.admit && door.announce) {
    door.announce();
    door.announce = undefined;
  }
});

server.listen(0, "127.0.0.1", () => parentPort!.postMessage((server.address() as AddressInfo).port));
