import * as m from "../../lifecycle/messages.js";

const all = [m.Who, m.Hang, m.Ping, m.Theme, m.ReadJournal, m.Do, m.AskPage, m.Echo];
export const everything = { incoming: all, outgoing: all };
export const forContentScripts = { incoming: [m.Who, m.Hang], outgoing: [m.Ping] };
