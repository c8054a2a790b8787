/** Authentication as middleware: it turns a bearer token into the `Customer` of the request. */
import { Context, Effect, Redacted } from "effect"
import { HttpApiError } from "effect/http-api"
import { make, Module } from "effect-stage"
import { Authentication, Customer } from "./api.ts"

/** The customer of each token. A real shop would ask its identity provider. */
export class Accounts extends Context.Service<Accounts, ReadonlyMap<string, string>>()("shop/Accounts") {}

export const accounts = Module.make(
  make(Accounts).fromValue(
    new Map([
      ["token-1", "customer-1"],
      ["token-2", "customer-2"],
    ]),
  ),

  make(Authentication).from([Accounts], (customers) => ({
    bearer: (next, { credential }) => {
      const customer = customers.get(Redacted.value(credential))
      return customer === undefined
        ? Effect.fail(new HttpApiError.Unauthorized())
        : Effect.provideService(next, Customer, customer)
    },
  })),
)
