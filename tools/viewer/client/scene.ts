// What every panel draws from.

import { type Context, createContext } from "preact";
import { useContext } from "preact/hooks";
import type { MachineState } from "./model/machine_state.ts";
import type { Player } from "./model/player.ts";
import type { Selected } from "./model/selection.ts";
import type { Session } from "./model/session.ts";
import type { Step, ViewedRun } from "./viewed_run.ts";

/** One step, ready to be drawn. */
export interface Scene {
  run: ViewedRun;
  session: Session;
  player: Player;
  step: Step;
  state: MachineState;
  selected: Selected;
}

/** Hands the scene down to the panels. */
export const SceneContext: Context<Scene | undefined> = createContext<Scene | undefined>(undefined);

/** The scene that is being drawn. */
export function useScene(): Scene {
  return useContext(SceneContext)!;
}
