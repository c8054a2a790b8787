/** Finds the issues of all activations at once. */
export { verify } from "./verify.ts"
