/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
// The script of the playground's page.

import { render } from "preact";
import { Playground } from "./playground.tsx";

const content = JSON.parse(document.getElementById("content")!.textContent!);
render(<Playground content={content} />, document.getElementById("playground")!);
