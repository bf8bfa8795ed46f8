// Checks for arrays and tuples.
import type { Node } from "../schema/node.js";
import { checksOf, judgeOf } from "./judge.js";
import { boundsOf } from "./leaves.js";
import { certainTypes, NUMBER, typeOf } from "./outline.js";
import type { Check, Compile, Side } from "./run.js";

/** A loop of its own: one that also meets lists of objects would make the engine box every number that it reads. */
function allFinite(list: unknown[]): boolean {
  for (let at = 0; at < list.length; at++) {
    const item = list[at];
    if (typeof item !== "number" || item - item !== 0) return false;
  }
  return true;
}

export function listCheck(node: Node, side: Side, compile: Compile): Check {
  const { parts, rest } = node;
  const fixed = parts.length;
  const items = rest ? [...parts, rest] : parts;
  const certain = items.map((item) => certainTypes(item, side));
  const checks = items.map((): Check | undefined => undefined);
  const judge = judgeOf(node, side, compile);
  const bounds = boundsOf(node.checks);
  const least = Math.max(bounds.least, fixed);
  const most = rest ? bounds.most : Math.min(bounds.most, fixed);
  const finish = bounds.complete ? undefined : checksOf(node);

  const general: Check = (input, run) => {
    if (!Array.isArray(input) || input.length < least || input.length > most) return judge(input, run);
    let output: unknown[] = run.inPlace ? input : [...(input as unknown[])];
    const { stopsEarly } = run;
    if (rest && run.incoming) run.stopsEarly = true;
    for (let at = 0; at < output.length; at++) {
      const place = at < fixed ? at : fixed;
      const value = output[at];
      if (typeOf(value) & certain[place]!) continue;
      const result = (checks[place] ??= compile(items[place]!, side))(value, run);
      if (result === value && result !== 0) continue;
      if (output === input) output = [...output];
      output[at] = result;
      if (run.refuses(result)) {
        run.stopsEarly = stopsEarly;
        return judge(input, run, output.slice(0, at + 1));
      }
    }
    run.stopsEarly = stopsEarly;
    return finish ? finish(output, run) : output;
  };

  if (finish || !certain.every((types) => types === NUMBER)) return general;
  return (input, run) => {
    if (!Array.isArray(input) || input.length < least || input.length > most) return judge(input, run);
    // Most are points, and a literal is made several times faster.
    const output: unknown[] = run.inPlace
      ? input
      : input.length === 2
        ? [input[0], input[1]]
        : [...(input as unknown[])];
    return allFinite(output) ? output : general(input, run);
  };
}
