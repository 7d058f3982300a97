import type { VNode } from "preact";
import { withCommas } from "../../../wording/counted.ts";
import { Panel } from "../parts/text.tsx";
import { useScene } from "../scene.ts";

/** The table of `--stats`. */
export function CountsPanel(): VNode {
  const [headings, ...rows] = useScene().run.counts;
  return (
    <Panel title="Counts of the whole run" name="counts">
      <table>
        <tr>{headings.map((heading) => <th key={heading}>{heading}</th>)}</tr>
        {rows.map(([name, ...counts]) => (
          <tr key={name}>
            <th scope="row">{name}</th>
            {counts.map((count, column) => <td key={column}>{withCommas(Number(count))}</td>)}
          </tr>
        ))}
      </table>
    </Panel>
  );
}
