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
    const name = /^\s*\/\/ ([\w.-]+\.tsx?)\b/.exec(code)?.[1];
    const line = text.slice(0, index).split("\n").length;
    snippets.push({
      file: name && !snippets.some(({ file }) => file === name) ? name : `line-${line}.${language}`,
      code,
    });
  }
  return snippets;
}

/** The blocks of a page, in any language, whose first line is a comment with one of these names. */
export function filesOf(page: string, names: string[]): Record<string, string> {
  const blocks = [...readFileSync(join(root, page), "utf8").matchAll(/^```\w+\n((?:\/\/|<!--) (\S+)[^]*?)^```/gm)];
  return Object.fromEntries(
    names.map((name) => {
      const code = blocks.find((block) => block[2] === name)?.[1];
      if (!code) throw new Error(`${page} has no block named ${name}.`);
      return [name, code];
    }),
  );
}
