// All the code that runs in the browser. `render_page.ts` prints each export into one script, so:
//
// - every top-level name in this folder is exported, and imported under that same name;
// - a constant is plain JSON data;
// - what comes from outside this folder is listed here, and needs nothing else.

export { PAGE_SIZE } from "../../../abi/mman.ts";
export { hex } from "../../../abi/names.ts";
export * from "./dom.ts";
export * from "./event_list.ts";
export * from "./event_panel.ts";
export * from "./filter.ts";
export * from "./filter_bar.ts";
export * from "./format.ts";
export * from "./frames_panel.ts";
export * from "./keys.ts";
export * from "./kinds.ts";
export * from "./lanes.ts";
export * from "./machine_state.ts";
export * from "./objects_panel.ts";
export * from "./player.ts";
export * from "./redraw.ts";
export * from "./scene.ts";
export * from "./selection.ts";
export * from "./selection_panel.ts";
export * from "./session.ts";
export * from "./spaces_panel.ts";
export * from "./start.ts";
export * from "./summary.ts";
export * from "./tables.ts";
export * from "./transport.ts";
export * from "./walk.ts";
