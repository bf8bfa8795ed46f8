// The schema of each data set. They are functions, so that a context builds only the one that it uses.
import * as z from "zod";
import { catalog } from "./catalog.js";
import { canada, counties, earthquakes } from "./geography.js";
import { manyTypes } from "./many-types.js";
import { movies, projects, users } from "./records.js";
import { syntaxTree } from "./syntax-tree.js";
import { tweet, tweets } from "./tweets.js";

const schemas = {
  tweets,
  canada,
  earthquakes,
  movies,
  tree: () => syntaxTree((nodes) => z.discriminatedUnion("type", nodes)),
  catalog,
  counties,
  union: () => syntaxTree((nodes) => z.union(nodes)),
  text: projects,
  unknown: () => z.unknown(),
  event: tweet,
  records: users,
  types: manyTypes,
};

/** @param {string} set @returns {z.ZodType} */
export const schemaOf = (set) => schemas[/** @type {keyof typeof schemas} */ (set)]();
