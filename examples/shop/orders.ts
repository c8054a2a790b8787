/** The handlers that place and read orders. Each request is one transaction, with a session of its own inside. */
import { Effect } from "effect"
import { HttpApiBuilder } from "effect/http-api"
import { Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { api, Authentication, Customer } from "./api.ts"
import { OpenSession, type Session, session } from "./session.ts"
import { OrderStore } from "./store.ts"

/** The session opens and closes inside the transaction, so all that it writes is kept or undone together. */
export const inSession = Effect.fnUntraced(function* <A, E>(use: (session: Session["Service"]) => Effect.Effect<A, E>) {
  const open = yield* OpenSession
  const store = yield* OrderStore
  return yield* open(yield* Customer).pipe(Effect.flatMap(use), Effect.scoped, store.transaction)
})

const handlers = HttpApiBuilder.group(api, "orders", (group) =>
  group
    .handle("place", ({ payload }) => inSession(({ place }) => place(payload)))
    .handle("find", ({ params }) => inSession(({ order }) => order(params.id))),
)

export const orders = Module.make(
  session,
  Http.group(api, "orders", [Authentication, OpenSession, OrderStore], handlers),
)
