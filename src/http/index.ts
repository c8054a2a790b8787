/**
 * Routes, `HttpApi` groups and RPC handlers as parts of a module. Like `effect/http`, which it builds on, this entry
 * point may change in a minor release.
 *
 * @stability unstable
 */
export * as Http from "./Http.ts"

// Users do not write these types, but the compiler must be able to name them in a user's declaration files.
export type { GroupHandlers, Probes, Route, Routes, Server } from "./keys.ts"
