// Checks that try one value against several schemas. When those are recursive, each level would multiply the work of
// the next, so what was made of an object is remembered for as long as it may be met again.
import type { Node } from "../schema/node.js";
import { isObject } from "../values.js";
import { chooserOf } from "./candidates.js";
import { checksOf, judgeOf, type Judge } from "./judge.js";
import type { Check, Compile, Side } from "./run.js";

export function branching(judge: Judge): Judge {
  return (input, run, done) => {
    const { branching, inPlace } = run;
    // An option that fails must leave no trace, and `.readonly()` freezes what it is given.
    run.inPlace = false;
    run.branching = true;
    const result = judge(input, run, done);
    run.inPlace = inPlace;
    run.branching = branching;
    return result;
  };
}

function remembering(check: Check): Check {
  return (input, run) => {
    if (!isObject(input)) return check(input, run);
    // The last option of a union does not branch, but may meet what the earlier ones have met.
    if (!run.branching && !run.results?.get(check)?.has(input)) return check(input, run);
    const { conversions } = run;
    run.results ??= new Map();
    let results = run.results.get(check);
    if (!results) run.results.set(check, (results = new Map()));
    let known = results.get(input);
    if (known) for (const conversion of known[1]) conversions.push(conversion);
    else {
      const before = conversions.length;
      results.set(input, (known = [check(input, run), conversions.slice(before)]));
    }
    return known[0];
  };
}

export function unionCheck(node: Node, side: Side, compile: Compile): Check {
  const { parts, discriminator } = node;
  const plainJudge = judgeOf(node, side, compile);
  const judge = discriminator ? plainJudge : branching(plainJudge);
  if (node.type === "xor") return remembering(judge);
  const { candidates, glance, tagged } = chooserOf(node, side);
  if (discriminator && !tagged) return remembering(judge);
  const finish = checksOf(node);
  const checks = parts.map((): Check | undefined => undefined);

  const tryEach = remembering((input, run) => {
    const listed = candidates(input);
    const before = run.conversions.length;
    const { inPlace } = run;
    let done: unknown[] | undefined;
    for (let index = 0; index < listed.length; index++) {
      const at = listed[index]!;
      const check = (checks[at] ??= compile(parts[at]!, side));
      // An earlier option may have frozen parts of the value, so the last one copies too.
      if (index > 0) run.inPlace = false;
      const result = (index + 1 < listed.length ? branching(check) : check)(input, run);
      run.inPlace = inPlace;
      if (!run.refuses(result)) return finish ? finish(result, run) : result;
      (done ??= [])[at] = result;
      run.conversions.length = before;
    }
    return judge(input, run, done);
  });
  if (finish) return tryEach;

  return (input, run) => {
    const listed = glance(input);
    if (listed.length !== 1 || run.branching || run.results) return tryEach(input, run);
    const at = listed[0]!;
    const result = (checks[at] ??= compile(parts[at]!, side))(input, run);
    return run.refuses(result) ? judge(input, run, Object.assign([], { [at]: result })) : result;
  };
}

export function intersectionCheck(node: Node, side: Side, compile: Compile): Check {
  const judge = branching(judgeOf(node, side, compile));
  return remembering((input, run) => {
    run.intersections++;
    const result = judge(input, run);
    run.intersections--;
    return result;
  });
}
