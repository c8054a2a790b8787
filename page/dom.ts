/** Reads the document, and makes elements. Text only ever becomes a text node, so no name can turn into markup. */
import type { PageData } from "../src/graph/html/data.ts"

type Attributes = Readonly<Record<string, string | number>>
type Children = ReadonlyArray<Node | string>

const fill = <E extends Element>(element: E, attributes: Attributes = {}, children: Children = []): E => {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value))
  for (const child of children) element.append(child)
  return element
}

export const html = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes?: Attributes,
  children?: Children,
): HTMLElementTagNameMap[Tag] => fill(document.createElement(tag), attributes, children)

export const svg = (tag: string, attributes?: Attributes, children?: Children): SVGElement =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children)

export const byId = <E extends Element = HTMLElement>(id: string): E => document.getElementById(id) as never

/** The area in which the graph is shown. */
export const screen = byId<SVGElement>("graph")

export const data = JSON.parse(byId("data").textContent) as PageData

export const allBoxes: ReadonlyArray<number> = [...data.boxes.keys()]

/** The boxes that a warning is about. */
export const warned: ReadonlySet<number> = new Set(data.warnings.flatMap(({ boxes }) => boxes))
