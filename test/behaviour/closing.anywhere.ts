import { collect, failureOf, overEveryTransport, started } from "./rig/index.js";
import { eventually, expect, test } from "../harness/index.js";
import * as m from "./messages.js";

const add = new m.Add({ a: 1, b: 2 });

overEveryTransport((over) => {
  test("closing the link rejects its requests and streams with closed", async () => {
    const { bus, link } = await over.connect();
    const stream = failureOf(collect(bus.stream(new m.Drip())));
    const { reply } = await started(bus);
    link.close();
    expect(link.state).toBe("closed");
    expect((await failureOf(reply)).code).toBe("closed");
    expect((await stream).code).toBe("closed");
  });

  test("a closed bus rejects what is under way, and refuses anything new", async () => {
    const { bus, link } = await over.connect();
    const { reply } = await started(bus);
    bus.close();
    bus.close();
    expect(link.state).toBe("closed");
    expect(bus.peers).toEqual([]);
    expect((await failureOf(reply)).code).toBe("closed");
    expect((await failureOf(bus.request(add))).code).toBe("closed");
    expect((await failureOf(collect(bus.stream(new m.Endless())))).code).toBe("closed");
    expect(() => bus.publish(new m.Release())).toThrow(expect.objectContaining({ code: "closed" }));
  });

  test("a link and a bus close at the end of a using block", async () => {
    const scene = await over.connect();
    {
      using _link = scene.link;
    }
    expect(scene.link.state).toBe("closed");
    {
      using _bus = scene.bus;
    }
    expect((await failureOf(scene.bus.request(add))).code).toBe("closed");
  });

  test("a request rejects with disconnected when the far side closes its link", async () => {
    const { bus, link } = await over.connect();
    const { reply } = await started(bus);
    bus.publish(new m.HangUp());
    const error = await failureOf(reply);
    expect(error).toMatchObject({ code: "disconnected", message: expect.stringContaining("Hold") });
    if (over.reconnects) expect(link.state).toBe("connecting");
  });

  // A pool ends its workers with the link.
  if (!over.ownsFarSide) {
    test("the far handler's signal fires when the caller closes the link", async () => {
      const { bus, link, far } = await over.connect();
      const { reply } = await started(bus);
      link.close();
      await failureOf(reply);
      await eventually(async () => expect((await far()).journal).toEqual(["hold aborted"]));
    });

    test("events published just before closing still arrive", async () => {
      const { bus, far } = await over.connect();
      for (let n = 0; n < 50; n++) bus.publish(new m.Tick({ n }));
      bus.close();
      await eventually(async () => expect((await far()).journal).toHaveLength(50));
    });
  }

  if (over.reconnects) {
    test("a far side that connected once accepts a new link after the first is closed", async () => {
      const scene = await over.connect();
      await scene.bus.request(new m.Note({ text: "first link" }));
      scene.link.close();
      scene.connectAgain();
      expect(await scene.journal()).toEqual(["first link"]);
    });
  }
});
