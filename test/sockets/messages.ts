import { Failure, Message } from "postbus";
import * as z from "zod";

export class Denied extends Failure("Denied", { message: z.string() }) {}
export class Session extends Message("Session", {
  user: z.string(),
  expires: z.date(),
  admin: z.boolean().default(false),
}) {}
export class SignIn extends Message(
  "SignIn",
  { name: z.string().min(1), password: z.string() },
  { reply: Session, throws: Denied },
) {}

export class Text extends Message("Text", { text: z.string() }) {}
export class Echo extends Message("Echo", { text: z.string() }, { reply: Text }) {
  respond() {
    return new Text({ text: this.text });
  }
}
export class Tick extends Message("Tick", { at: z.date(), count: z.bigint() }) {}
export class Ticks extends Message("Ticks", {}, { stream: Tick }) {}
export class Stopped extends Message("Stopped") {}

export const EXPIRES = new Date("2030-01-02T03:04:05.000Z");

export function signIn({ name, password }: SignIn) {
  if (password !== "x") throw new Denied({ message: "Wrong password" });
  return new Session({ user: name, expires: EXPIRES });
}
