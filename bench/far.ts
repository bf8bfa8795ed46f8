// The worker or the iframe of one contender.
import { origins } from "../test/harness/urls.js";
import { contenders, type Name } from "./contenders/index.js";
import type { Place } from "./work.js";

const query = new URLSearchParams(location.search);
contenders[query.get("name") as Name].serve(query.get("place") as Place, origins.home);
