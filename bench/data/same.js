/**
 * Whether an answer is deeply equal to what was sent. It allocates little, so as to leave no garbage for a timed run.
 * @param {any} answer
 * @param {any} sent
 * @returns {boolean}
 */
export function same(answer, sent) {
  if (typeof sent !== "object" || sent === null) return Object.is(answer, sent);
  if (typeof answer !== "object" || answer === null) return false;
  if (Object.getPrototypeOf(answer) !== Object.getPrototypeOf(sent)) return false;
  if (sent instanceof RegExp) return answer.source === sent.source && answer.flags === sent.flags;
  if (Array.isArray(sent)) {
    for (let at = 0; at < sent.length; at++) if (!same(answer[at], sent[at])) return false;
    return answer.length === sent.length;
  }
  for (const key in sent) if (!same(answer[key], sent[key])) return false;
  for (const key in answer) if (!(key in sent)) return false;
  return true;
}
