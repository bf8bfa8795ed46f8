import { join } from "node:path";
import ts from "typescript-5.9";
import { afterAll, expect, test } from "vitest";
import { buildPackage } from "../harness/build.js";
import { entryPoints } from "../harness/paths.js";

const MEMBER = ts.SymbolFlags.Property | ts.SymbolFlags.Method | ts.SymbolFlags.Accessor;
const FOR_THE_COMPILER = /^(~|prototype$)/;

const built = await buildPackage();
afterAll(built.remove);

const declarationsOf = (file: string) => join(built.path, "dist", `${file}.d.ts`);
const program = ts.createProgram(Object.values(entryPoints).map(declarationsOf), {
  module: ts.ModuleKind.NodeNext,
  types: [],
});
const checker = program.getTypeChecker();

/** Each export, and each member that an exported class or interface declares itself. */
function publicNames(entry: ts.SourceFile): [string, ts.Symbol][] {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(entry)!).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const members = [...(symbol.members?.values() ?? [])].filter(
      ({ name, flags }) => flags & MEMBER && !FOR_THE_COMPILER.test(name),
    );
    return [
      [exported.name, symbol] as [string, ts.Symbol],
      ...members.map((member): [string, ts.Symbol] => [`${exported.name}.${member.name}`, member]),
    ];
  });
}

test.each(Object.entries(entryPoints))("each public name of %s has a doc comment", (name, file) => {
  const entry = program.getSourceFile(declarationsOf(file));
  expect(entry, `the declarations of ${name}`).toBeDefined();
  const names = publicNames(entry!);
  expect(names).not.toEqual([]);
  const bare = names.filter(([, symbol]) => symbol.getDocumentationComment(checker).length === 0);
  expect(bare.map(([path]) => path)).toEqual([]);
});
