/** Saves the picture as it is shown, as an SVG file that follows the reader's light or dark scheme. */
import { byId, html, svg } from "./dom.ts"
import type { Drawing } from "./draw.ts"

export const save = ({ element, layout }: Drawing): void => {
  const { x, y, width, height } = layout.bounds
  const picture = element.cloneNode(true) as SVGElement
  for (const it of picture.querySelectorAll(".gone, .halo, .box:not(.broken) .badge")) it.remove()
  for (const it of picture.querySelectorAll("*")) {
    for (const name of it.getAttributeNames()) if (/^(aria-|data-|role|tabindex)/.test(name)) it.removeAttribute(name)
  }
  const file = svg("svg", { id: "graph", viewBox: `${x} ${y} ${width} ${height}`, width, height }, [
    svg("style", {}, [byId("picture-style").textContent]),
    byId("markers").cloneNode(true),
    svg("rect", { class: "paper", x, y, width, height, rx: 14 }),
    picture,
  ])
  const href = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(new XMLSerializer().serializeToString(file))}`
  html("a", { href, download: `${document.title}.svg` }).click()
}
