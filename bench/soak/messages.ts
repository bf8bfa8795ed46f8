import { Failure, Message } from "postbus";
import * as z from "zod/mini";

export class Answer extends Message("Answer", { id: z.number() }) {}
export class LostWorker extends Failure("LostWorker") {}

/** The pool's workers answer it, and the widget's requests reach them through the page. */
export class AskPool extends Message("AskPool", { id: z.number() }, { reply: Answer }) {}
/** For the pool that recycles its workers and shrinks. Nothing kills those, so none of these may fail. */
export class AskRecycled extends Message("AskRecycled", { id: z.number() }, { reply: Answer }) {}
export class AskRecycledViaWidget extends Message("AskRecycledViaWidget", { id: z.number() }, { reply: Answer }) {}
export class AskWidget extends Message("AskWidget", { id: z.number() }, { reply: Answer }) {}
export class AskPage extends Message("AskPage", { id: z.number() }, { reply: Answer }) {}
/** The widget answers it with what the pool answers to its own `AskPool`. */
export class AskPoolViaWidget extends Message(
  "AskPoolViaWidget",
  { id: z.number() },
  { reply: Answer, throws: LostWorker },
) {}

/** Tells the page which request a handler has run, so that it can see one that was run twice. */
export class Ran extends Message("Ran", { id: z.number() }) {}
export class CloseYourself extends Message("CloseYourself") {}
export class Reload extends Message("Reload") {}
