/** A file that joins features without importing `effect-stage/http` must still be able to name their types. */
import { Module } from "effect-stage"
import { feature, server, tower } from "./http.ts"

const joined = Module.make(feature, server, tower)
export const layer = joined.toLayer()
