import { client, Message, serve } from "postbus";
import { mountInspector } from "postbus/inspector";
import * as z from "zod";
import { eventually, expect, onTestFinished, test } from "../harness/index.js";
import { join, openBus } from "./stage.js";

test("the inspector names a plain reply after its request, and shows the value", async () => {
  const files = { read: Message("Read", {}, { reply: z.string() }) };
  const [page, server] = [openBus("page"), openBus("server")];
  const container = document.body.appendChild(document.createElement("div"));
  const unmount = mountInspector(page, container);
  onTestFinished(() => [unmount(), container.remove()]);
  serve(server, files, { read: () => "Dear Ada" });
  join(page, server);
  await client(page, files).read();

  const root = container.firstElementChild!.shadowRoot!;
  await eventually(() => expect(root.querySelector(".row.reply .name")?.textContent).toBe("Read.reply"));
  root.querySelector<HTMLElement>(".row.reply")!.click();
  expect(root.querySelector(".detail")!.textContent).toContain("Dear Ada");
});
