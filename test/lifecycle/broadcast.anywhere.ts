import { toPort, type Bus } from "postbus";
import { Ask } from "../bus/messages.js";
import { answering, makeBus } from "../bus/rig.js";
import { describe, eventually, expect, onTestFinished, test } from "../harness/index.js";

const allow = { incoming: [Ask], outgoing: [Ask] };
const TAKEN = { code: "connect-failed", message: expect.stringMatching(/BroadcastChannel.*its own name/) };

for (const json of [false, true]) {
  describe(`on a BroadcastChannel${json ? " that carries JSON" : ""}`, () => {
    function room() {
      const name = Math.random().toString(36);
      return (bus: Bus) => {
        const channel = new BroadcastChannel(name);
        onTestFinished(() => channel.close());
        return { channel, link: bus.connect(toPort(channel, { json }), { allow }) };
      };
    }

    test("a third bus is told why it cannot join, and the two go on", async () => {
      const enter = room();
      const [first, second] = [makeBus("first"), answering("second")];
      await Promise.all([enter(first).link.ready, enter(second).link.ready]);
      const [peer] = first.peers;
      for (const name of ["third", "fourth"])
        await expect(enter(answering(name)).link.ready).rejects.toMatchObject(TAKEN);
      expect(await first.request(new Ask())).toMatchObject({ by: "second" });
      expect(first.peers[0]).toBe(peer);
    });

    test("of three that start together, two are linked and one is told", async () => {
      const enter = room();
      const links = ["a", "b", "c"].map((name) => enter(answering(name)).link);
      const outcomes = await Promise.allSettled(links.map((link) => link.ready));
      expect(outcomes.filter(({ status }) => status === "rejected")).toMatchObject([{ reason: TAKEN }]);
      expect(links.filter((link) => link.state === "open")).toHaveLength(2);
    });

    test("a bus takes the place of one that went without a word", async () => {
      const enter = room();
      const first = makeBus("first");
      const gone = enter(answering("gone"));
      await Promise.all([enter(first).link.ready, gone.link.ready]);
      gone.channel.close();
      await enter(answering("successor")).link.ready;
      await eventually(async () => expect(await first.request(new Ask())).toMatchObject({ by: "successor" }));
    });
  });
}
