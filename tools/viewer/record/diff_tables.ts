import type { Change, Tables } from "../client/tables.ts";

/** The changes that turn one state into another. A table that both share costs nothing. */
export function diffTables(before: Tables, after: Tables): Change[] {
  const changes: Change[] = [];
  for (const [name, table] of after) {
    const old = before.get(name);
    if (old === table) continue;
    for (const [key, value] of table) if (old?.get(key) !== value) changes.push([name, key, value]);
  }
  for (const [name, old] of before) {
    const table = after.get(name);
    if (old === table) continue;
    for (const key of old.keys()) if (!table?.has(key)) changes.push([name, key, null]);
  }
  return changes;
}
