/** Whether two values of a user's are the same, where a wrong "yes" would give one tenant another's services. */
import * as Equal from "effect/Equal"

/**
 * Compares primitives by value, what implements `Equal` itself by that, and all else by reference. `Equal.equals` alone
 * compares any two objects by their public fields, and so overlooks private ones.
 */
export const isSameValue = (a: unknown, b: unknown): boolean =>
  a === b || Object.is(a, b) || (Equal.isEqual(a) && Equal.isEqual(b) && Equal.equals(a, b))
