/** A key typed `any` is not followed, and does not hide the others. */
import { Effect, type Layer } from "effect"
import { lazy, make, makeAll, many, modify, Module, setOf } from "effect-stage"
import { a, connect, db, Db, type DbError, is, Token, Url, Users } from "./support.ts"

const Loose = a<any>()
const Looses = setOf(Loose)
const loose = Module.make(
  make(Loose).fromWorker(a<any>()),
  make(Loose).fromWorker(a<any>(), { restart: Loose }).after(Loose),
  make(Loose).from([Loose], (it) => it),
  make(Loose).fromEffect([Loose, Url], connect),
  make(Loose).named(1).fromLayer([Loose], a<any>()),
  make(Loose).fromTrait({ field: Loose }, (self: any) => ({ method: () => self })),
  make(Loose).fromFactory([Loose], (id: string) => Effect.succeed(id)),
  make(Loose).fromLayerDiscard(a<Layer.Layer<never>>()).annotateParameter(Loose, 1),
  make(Loose).fromSubcontext({ module: Module.make(Loose), locals: [Loose], root: Loose }),
  make(Loose).refResource(Loose),
  makeAll([Loose, Loose]).fromLayer(a<any>()),
  make(Users).from([Loose, Looses, Token], (count: number) => ({ count })),
  many(Loose).addValue(1).ref(Loose),
  modify(Loose).by((value: string) => value),
  Loose,
)
is<Users, DbError, Url | Token>()(loose.toLayer())
is<Users, DbError, Url | Token>()(
  loose
    .overriddenBy(make(Loose).fromValue(1))
    .without(Loose)
    .expose(Users, Loose)
    .toLayer({ roots: [Users, Loose] }),
)
is<Users, DbError, Url | Token>()(loose.toLayer({ activation: Loose }))
// Wrapped, it could be any key at all.
is<Db, never, unknown>()(Module.make(make(Db).from([lazy(Loose)], () => db)).toLayer())
