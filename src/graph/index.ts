/** Pictures of plans and modules. Names stay text in every format, and no bound value is ever written out. */
export { toDot } from "./dot.ts"
export { type HtmlOptions, toHtml } from "./html/toHtml.ts"
export { toJson } from "./json.ts"
export { toMermaid } from "./mermaid.ts"
