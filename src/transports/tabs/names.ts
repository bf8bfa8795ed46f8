/** The names of one group's channels and locks. docs/protocol.md lists them. */
export interface Names {
  /** The channel on which tabs find each other. */
  lobby: string;
  /** The channel between a leader and one other tab, so that no third pays for their messages. */
  pair(leader: string, follower: string): string;
  /** The lock whose holder leads. */
  leader: string;
  /** The lock that a tab holds for as long as it takes part. */
  tab(id: string): string;
  /** The lock that the worker holds for as long as it runs. */
  worker: string;
}

export function namesOf(kind: "tabs" | "leader", name: string): Names {
  if (typeof name !== "string" || !name || name.length > 200) {
    throw new TypeError("The tabs need a name of up to 200 characters, which is the same in each.");
  }
  const lobby = `postbus/${kind}/${JSON.stringify(name)}`;
  return {
    lobby,
    pair: (leader, follower) => `${lobby}/${leader}/${follower}`,
    leader: `${lobby}/leader`,
    tab: (id) => `${lobby}/tab/${id}`,
    worker: `${lobby}/worker`,
  };
}

/** What is said in the lobby: that a tab has come, or who leads. */
export interface Call {
  postbus: "join" | "lead";
  id: string;
  /** The leader has started a worker, which holds its lock (`"held"`) or has not said so yet. */
  worker?: "started" | "held";
}
