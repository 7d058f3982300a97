import { ROW_HEIGHT } from "./client/event_list.ts";
import { LANE_SIZES } from "./client/lanes.ts";

/** The page's style sheet. */
export const STYLE: string = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f3f4f6, #101318);
  --panel: light-dark(#ffffff, #191d24);
  --inset: light-dark(#f3f4f6, #232831);
  --line: light-dark(#d5d9e0, #363d49);
  --text: light-dark(#1a1f27, #e4e8ee);
  --muted: light-dark(#596272, #9fa9b8);
  --blue: light-dark(#1558c0, #7db3ff);
  --red: light-dark(#bf1d2b, #ff8b8b);
  --amber: light-dark(#8a5300, #f0bb5a);
  --green: light-dark(#0b6b4f, #5fd3a8);
  --purple: light-dark(#7a2fc0, #cfa3ff);
  --chosen: light-dark(#dfebfd, #223654);
  --mono: 12px/1.4 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
.call, .private { --tone: var(--blue); }
.error, .signal, .cow, .notice, .gap { --tone: var(--amber); }
.fault, .shared, .outcome { --tone: var(--green); }
.refused, .failure { --tone: var(--red); }
.injection, .file { --tone: var(--purple); }
.wait, .swap, .switch, .exit, .sharing, .table { --tone: var(--muted); }

* { box-sizing: border-box; }
body {
  display: flex; flex-direction: column; gap: 8px; height: 100vh; margin: 0; padding: 10px 12px 6px;
  background: var(--page); color: var(--text); font: 13px/1.4 system-ui, "Liberation Sans", sans-serif;
  overflow-wrap: anywhere;
}
h1, h2, h3, p, pre { margin: 0; }
h1 { font-size: 20px; max-height: 2.8em; overflow: auto; }
h2, summary {
  color: var(--muted); font-size: 11px; font-weight: 700; letter-spacing: .05em;
  text-transform: uppercase;
}
h3 { font-size: 13px; }
pre, code, kbd { font: var(--mono); }
pre { white-space: pre-wrap; }
button, input { color: inherit; font: inherit; accent-color: var(--blue); }
button, input[type=search] {
  padding: 3px 10px; border: 1px solid var(--line); border-radius: 5px; background: var(--panel);
}
::placeholder { color: var(--muted); }
button, label, summary, .row { cursor: pointer; }
button:hover, .row:hover { background: var(--inset); }
:focus-visible { outline: 2px solid var(--blue); outline-offset: 1px; }
.muted { color: var(--muted); font-weight: 400; }
.symbol { color: var(--tone); font-family: "DejaVu Sans", system-ui, sans-serif; text-align: center; }
.tag, .outcome {
  padding: 0 7px; border: 1px solid; border-radius: 10px; color: var(--tone, var(--muted));
  font-weight: 700; white-space: nowrap;
}
.tag { margin-left: 8px; font-size: 11px; }
.notice { padding: 3px 8px; border: 1px dashed; border-radius: 5px; color: var(--tone); }

header { display: flex; flex-wrap: wrap; gap: 6px 28px; align-items: center; }
header .notice { flex-basis: 100%; }
.explanation, .timeline, .events, details, .column > section {
  border: 1px solid var(--line); border-radius: 7px; background: var(--panel);
}
.explanation {
  flex: 1 1 480px; display: grid; gap: 6px; max-height: 114px; padding: 6px 10px; overflow: auto;
}
.explanation pre:first-child::first-line { font-weight: 700; }

.transport, .filters { display: flex; flex-wrap: wrap; align-items: center; padding: 6px 10px; }
.transport { gap: 4px; }
.transport button { min-width: 32px; font-weight: 700; }
.jump { border-color: var(--tone); color: var(--tone); }
.slider { flex: 1 1 200px; margin: 0 10px; }
.slider input { display: block; width: 100%; margin: 0; }
.ticks { position: relative; height: 10px; margin: 0 8px; font: 700 11px/10px "DejaVu Sans", sans-serif; }
.ticks span { position: absolute; translate: -50%; color: var(--tone); }
.counter { font-variant-numeric: tabular-nums; font-weight: 700; text-align: right; }
.filters { gap: 4px 14px; }
.filters label { display: flex; gap: 4px; align-items: center; }
.filters input { margin: 0; }

.lanes {
  --lane: 26px;
  position: relative; height: calc(var(--lanes) * var(--lane) + 2px); max-height: 18vh; overflow: hidden auto;
  border-block: 1px solid var(--line); scrollbar-gutter: stable;
}
.lanes.captioned { --lane: 35px; }
.lane { display: flex; height: var(--lane); line-height: 24px; }
.lane .label { flex: 0 0 ${LANE_SIZES.label}px; padding-left: 10px; }
.lane .label, .row .text, .caption { overflow: hidden; text-overflow: ellipsis; white-space: pre; }
.cell { position: relative; flex: 1 1 0; max-width: ${LANE_SIZES.mostColumn}px; }
.cell.alive { background: linear-gradient(var(--line) 0 0) 0 11px / 100% 2px no-repeat; }
.cell.now { background-color: var(--chosen); box-shadow: inset 1px 0 var(--blue), inset -1px 0 var(--blue); }
.cell.after-gap { border-left: 3px dashed var(--amber); }
.cell button {
  display: block; width: 20px; height: 20px; margin: 2px auto; padding: 0; border: 0; border-radius: 50%;
  font-size: 14px; line-height: 20px;
}
.cell .refused, .cell .injection { background: var(--tone); color: var(--panel); font-weight: 700; }
.caption { position: absolute; inset: 20px 1px 0; color: var(--muted); font: 10px/14px system-ui, sans-serif; }
.lanes:not(.captioned) .caption { display: none; }

main { display: grid; flex: 1; grid-template: minmax(0, 1fr) / minmax(0, 1.1fr) 392px minmax(0, 1.1fr); gap: 8px; min-height: 0; }
.log, .column { display: flex; flex-direction: column; gap: 8px; min-width: 0; }
.column { overflow: auto; }
.column > section { position: relative; display: flex; flex-direction: column; gap: 6px; padding: 8px 10px; }
.column > section:last-child { flex-grow: 1; }
.machine > section { flex: 0 0 auto; max-height: 36%; overflow: auto; }
.machine > section:first-child { flex-shrink: 1; min-height: 120px; max-height: none; }
.machine h2 { position: sticky; top: -8px; margin: -8px -10px -3px; padding: 8px 10px 3px; background: var(--panel); }
details { padding: 5px 10px; }
details pre { max-height: 12vh; overflow: auto; }
footer { display: flex; flex-wrap: wrap; gap: 2px 18px; font-size: 12px; }
kbd { padding: 0 4px; border: 1px solid var(--line); border-radius: 4px; background: var(--panel); }

.events { flex: 1; min-height: 0; overflow: hidden auto; overflow-anchor: none; }
.rows > p { padding: 8px 10px; }
.row { display: flex; gap: 7px; align-items: center; height: ${ROW_HEIGHT}px; padding: 0 8px; font: var(--mono); }
.row > :not(.text) { flex: none; margin: 0; white-space: nowrap; }
.row .number { width: var(--number-width); color: var(--muted); text-align: right; }
.row .pid { width: var(--pid-width); color: var(--muted); }
.row .symbol { width: 14px; }
.row.refused, .row.injection { color: var(--tone); font-weight: 700; }
.row.injection { background: color-mix(in srgb, var(--tone) 14%, transparent); }
.row[aria-selected=true] { background: var(--chosen); box-shadow: inset 4px 0 var(--blue); }

.kind { color: var(--tone); }
.kind .symbol { margin-right: 5px; }
.diagnosis { display: grid; gap: 8px; }
.walk { width: 100%; border-collapse: collapse; font: var(--mono); text-align: center; white-space: nowrap; }
.walk caption { padding-bottom: 3px; color: var(--muted); font-family: system-ui, "Liberation Sans", sans-serif; text-align: left; }
.walk th { color: var(--muted); font-weight: 400; }
.walk td, .walk th { padding: 3px 2px; border-bottom: 1px solid var(--line); }
.bit { width: 21px; color: var(--muted); }
.bit.set { background: var(--chosen); color: var(--text); font-weight: 700; }
.bit.refusing { outline: 2px solid var(--tone); outline-offset: 1px; background: var(--tone); color: var(--panel); font-weight: 700; }

.chips, .object { display: flex; flex-wrap: wrap; gap: 4px; align-items: center; }
.chips.many { grid-column: 1 / -1; justify-content: end; }
.name { flex: 1 1 70%; }
.size { white-space: nowrap; }
.chip, .more { padding: 0 5px; font: var(--mono); white-space: nowrap; }
.chip { border-color: var(--tone); }
.chip .letter { margin-right: 4px; color: var(--tone); font-weight: 700; }
.chip[aria-pressed=true] { background: var(--tone); color: var(--panel); box-shadow: 0 0 0 1px var(--panel), 0 0 0 3px var(--text); }
.chip[aria-pressed=true] .letter { color: inherit; }
.chip:focus-visible { outline-offset: 3px; }
.more { align-self: start; border-style: dashed; color: var(--muted); }
.mapping { display: grid; grid-template-columns: auto auto 1fr auto; gap: 3px 8px; align-items: baseline; margin: 0 -6px; padding: 3px 6px; border-radius: 4px; font-size: 12px; }
.mapping code { white-space: nowrap; }
.mapping code:first-child { min-width: 12ch; text-align: right; }
.mapping.related { background: var(--chosen); }
.protection { font-weight: 700; }
.absent { font-style: italic; }
.uses { display: grid; grid-template-columns: max-content 1fr; gap: 5px 12px; align-items: baseline; }
.release { position: absolute; top: 4px; right: 6px; padding: 0 8px; }
.frame { padding: 8px; border-radius: 6px; background: var(--inset); }
.frame h3 { margin-bottom: 4px; }
.frame h3 .chip { margin-right: 4px; }
.branch { position: relative; margin-left: 8px; padding: 2px 0 2px 12px; border-left: 1px solid var(--muted); }
.branch::before { position: absolute; top: 0; left: -1px; width: 10px; height: 50%; border: solid var(--muted); border-width: 0 0 1px 1px; content: ""; }
.branch:last-child { border-color: transparent; }
.sharer { display: flex; flex-wrap: wrap; gap: 0 8px; align-items: baseline; width: 100%; padding: 2px 6px; }
.sharer[aria-pressed=true] { border-color: var(--text); background: var(--chosen); }
.access { margin-left: auto; font-size: 12px; }

@media (max-width: 1100px), (max-height: 560px) {
  body { height: auto; }
  main { grid-template: auto / repeat(2, minmax(0, 1fr)); }
  .explanation { max-height: 30vh; }
  .machine > section { max-height: none; }
  .log { grid-column: 1 / -1; }
  .events { flex: none; height: ${ROW_HEIGHT * 9 + 2}px; }
}
@media (max-width: 800px) {
  main { grid-template-columns: minmax(0, 1fr); }
}
@media (forced-colors: active) {
  [aria-selected=true], [aria-pressed=true], .cell.now { outline: 2px solid Highlight; outline-offset: -2px; }
}
`;
