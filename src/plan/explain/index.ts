/** Puts issues, plans and bindings into words, and into the plain data that users see. */
export { issueOf, wiringError } from "./issues.ts"
export { bindingsOf, keysOf } from "./listing.ts"
export { dependents, why } from "./queries.ts"
export { render } from "./render.ts"
export { linkKind, nameOf, stepsOf } from "./steps.ts"
export { entryOfWarning, warningsOf } from "./warnings/warnings.ts"
export { droppedReference, unlistedService } from "./warnings/whileBuilding.ts"
export { abridge, at, count, formatTag, numbered, oneLine, positionOf, under } from "./words.ts"
