import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../harness/paths.js";

export interface Snippet {
  /** The name in its first comment if no earlier snippet of the page has it; otherwise one made from its line. */
  file: string;
  code: string;
}

/** The `ts` and `tsx` blocks of a Markdown page. */
export function snippetsOf(page: string): Snippet[] {
  const text = readFileSync(join(root, page), "utf8");
  const snippets: Snippet[] = [];
  for (const { 2: language, 3: code = "", index } of text.matchAll(/^( *)```(tsx?)\b.*\n([^]*?)^\1```/gm)) {
    const name = /^\s*\/\/ ([\w-]+\.tsx?)\b/.exec(code)?.[1];
    const line = text.slice(0, index).split("\n").length;
    snippets.push({
      file: name && !snippets.some(({ file }) => file === name) ? name : `line-${line}.${language}`,
      code,
    });
  }
  return snippets;
}
