// The result of `kernlet paging` as an SVG picture: page faults against frames, a line for each policy.

import { escapeXml, printable } from "../../kernel/report/text.ts";
import type { PagingRun } from "../../mod.ts";
import { withCommas } from "../wording/counted.ts";

const [WIDTH, HEIGHT] = [720, 420];
const [LEFT, RIGHT, TOP, BOTTOM] = [90, WIDTH - 130, 50, HEIGHT - 55];
const MAX_TITLE = 60;
/** Past this ratio of the most faults to the fewest, the scale is logarithmic. */
const MAX_LINEAR = 100;

/** Lines often coincide, so each has its own dashes and marker as well as its colour. */
const STYLES: Readonly<
  Record<PagingRun["policy"], [colour: string, dashes: string, marker: string]>
> = {
  fifo: ["#d55e00", "none", "M-5-5h10v10h-10z"],
  clock: ["#0072b2", "9 5", "M0-7l7 7-7 7-7-7z"],
  lru: ["#009e73", "4 4", "M0-6l6 10h-12z"],
  random: ["#8a8a8a", "2 4", "M-4-4l8 8m0-8l-8 8"],
  optimal: ["#000000", "none", "M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"],
  module: ["#cc79a7", "12 3 3 3", "M0 6l6-10h-12z"],
};

/** Where values lie along an axis, from 0 to 1, and which of them are labelled. */
interface Scale {
  share(value: number): number;
  readonly ticks: number[];
}

/** The picture's text. It leaves out the runs that have failed. */
export function pagingPlot(all: readonly PagingRun[], program: string): string {
  const runs = all.filter(({ failure }) => !failure);
  const faults = runs.map(({ figures }) => figures.pageFaults);
  const [fewest, most] = [Math.max(1, Math.min(...faults)), Math.max(1, ...faults)];
  const isWide = most > MAX_LINEAR * fewest;
  const across = linear(Math.max(...all.map(({ resident }) => resident)));
  const up = isWide ? logarithmic(fewest, most) : linear(most);
  const x = (size: number): number => Math.round(LEFT + across.share(size) * (RIGHT - LEFT));
  const y = (count: number): number => Math.round(BOTTOM - up.share(count) * (BOTTOM - TOP));

  const lines = [...Map.groupBy(runs, ({ policy }) => policy)].flatMap(([policy, own], index) => {
    const points = own.map(({ resident, figures }): Point => [x(resident), y(figures.pageFaults)]);
    const key = TOP + 10 + 24 * index;
    return [
      line(policy, points, points),
      line(policy, [[RIGHT + 18, key], [RIGHT + 58, key]], [[RIGHT + 38, key]]),
      text(RIGHT + 64, key + 4, "start", policy),
    ];
  });
  const title = `Page faults of ${
    program.length > MAX_TITLE ? `${program.slice(0, MAX_TITLE).toWellFormed()}…` : program
  }`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<title>${escapeXml(printable(title))}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    `<g font-size="16">${text(LEFT, 28, "start", title)}</g>`,
    ...up.ticks.map((count) =>
      `<path d="M${LEFT} ${y(count)}H${RIGHT}" stroke="#ddd"/>` +
      text(LEFT - 8, y(count) + 4, "end", withCommas(count))
    ),
    ...across.ticks.map((size) => text(x(size), BOTTOM + 20, "middle", withCommas(size))),
    text((LEFT + RIGHT) / 2, HEIGHT - 12, "middle", "frames"),
    `<g transform="rotate(-90)">${
      text(
        -(TOP + BOTTOM) / 2,
        16,
        "middle",
        `page faults${isWide ? ", on a logarithmic scale" : ""}`,
      )
    }</g>`,
    ...lines,
    "</svg>\n",
  ].join("\n");
}

type Point = [x: number, y: number];

function line(policy: PagingRun["policy"], points: Point[], marked: Point[]): string {
  const [colour, dashes, marker] = STYLES[policy];
  const markers = marked.map((point) => `<path transform="translate(${point})" d="${marker}"/>`);
  return `<g fill="none" stroke="${colour}" stroke-width="1.8">` +
    `<polyline points="${points.join(" ")}" stroke-dasharray="${dashes}"/>${markers.join("")}</g>`;
}

function text(x: number, y: number, anchor: string, words: string): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escapeXml(printable(words))}</text>`;
}

/** From 0, in at most 10 round steps. */
function linear(most: number): Scale {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(most)) - 1);
  const step = unit * [1, 2, 5, 10].find((factor) => most <= 10 * factor * unit)!;
  const count = Math.ceil(most / step);
  return {
    share: (value) => value / (count * step),
    ticks: Array.from({ length: count + 1 }, (_, index) => index * step),
  };
}

function logarithmic(fewest: number, most: number): Scale {
  const [low, high] = [Math.floor(Math.log10(fewest)), Math.ceil(Math.log10(most))];
  return {
    share: (value) => (Math.log10(Math.max(1, value)) - low) / (high - low),
    ticks: Array.from({ length: high - low + 1 }, (_, index) => 10 ** (low + index)),
  };
}
