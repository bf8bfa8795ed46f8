import { expect, test } from "vitest";
import { Echo, SignIn, Text } from "./messages.js";
import { clientOf, rawClientOf, packet, startServer } from "./rig.js";
import { eventually } from "../harness/wait.js";

const textOf = (call: Promise<unknown>) => call.then(String, (error: Error) => error.message);

test("an error about a peer without a name or an origin says which link it is behind", async () => {
  const server = await startServer({ routeTimeout: 0 });
  const { bus, link } = clientOf(server.path);
  await link.ready;
  server.bus.use(({ text }: any) => (text === "hang" ? new Promise(() => {}) : Promise.reject(new Error("Broken"))));
  const texts = [
    await textOf(bus.request(new SignIn({ name: "ada", password: "x" }))),
    await textOf(bus.request(new Echo({ text: "hang" }), { timeout: 1 })),
  ];

  (await rawClientOf(server.path)).socket.write(packet("event", { envelope: { Text: { text: "" } } }));
  await eventually(() => expect(server.errors).toHaveLength(2));
  texts.push(...server.errors.map(({ message }) => message));
  texts.push(await textOf(server.bus.request(new Text({ text: "" }))));
  const cut = textOf(bus.request(new Echo({ text: "hang" })));
  server.clients[0]!.link.close();
  texts.push(await cut);

  for (const text of texts) {
    expect(text).toContain("the peer behind the socket");
    expect(text).not.toContain("null");
  }
  expect(server.bus.peers[0]!.name).toBe("null");
});
