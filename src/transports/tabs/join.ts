import type { Running, Terminal } from "../../wire/transport.js";
import { whilePresent } from "../presence.js";
import { Member, type Duty } from "./member.js";
import type { Names } from "./names.js";

const NO_LOCKS = "cannot be reached, since this page has no Web Locks. Serve it over HTTPS, or from localhost";

export function joinTabs(terminal: Terminal, names: Names, makeDuty?: () => Duty): Running["stop"] {
  let member: Member | undefined;
  const seat = terminal.addSeat((change) => member?.onSeat(change));
  if (!(globalThis.navigator as Navigator | undefined)?.locks) {
    seat.expect();
    terminal.end(NO_LOCKS);
    return () => {};
  }
  // A page that is cached or frozen keeps its locks, and would hold up every tab behind it.
  return whilePresent(() => {
    const joined = (member = new Member(terminal, seat, names, makeDuty?.()));
    return () => {
      member = undefined;
      joined.leave();
    };
  }, true);
}
