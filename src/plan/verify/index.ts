/** Finds the issues, and the unused declarations, of all activations at once. */
export { unused } from "./unused.ts"
export { verify } from "./verify.ts"
