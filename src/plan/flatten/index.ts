/** Step 1 of planning: a module's tree becomes a table of declarations, whatever the activation. */
export { axesOf, toExclusions } from "./axes.ts"
export { flatten, leavesOf } from "./flatten.ts"
export { overrides } from "./overrides.ts"
export { setsAround } from "./privateSets.ts"
export { encloses, Entry, lookup, Namespace, placesOf, type Slot, type Table, tagsOf } from "./table.ts"
