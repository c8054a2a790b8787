/** The endpoints, which the server and the client share. Each feature binds the handlers of its own group. */
import { Context, Schema } from "effect"
import {
  HttpApi,
  HttpApiEndpoint,
  HttpApiError,
  HttpApiGroup,
  HttpApiMiddleware,
  HttpApiSchema,
  HttpApiSecurity,
  OpenApi,
} from "effect/http-api"
import { NotFound, Order, OrderRequest, Product, SoldOut } from "./domain.ts"

/** Who is asking. */
export class Customer extends Context.Service<Customer, string>()("shop/Customer") {}

export class Authentication extends HttpApiMiddleware.Service<Authentication, { provides: Customer }>()(
  "shop/Authentication",
  { security: { bearer: HttpApiSecurity.bearer }, error: HttpApiError.Unauthorized },
) {}

const catalog = HttpApiGroup.make("catalog").add(
  HttpApiEndpoint.get("list", "/products", { success: Schema.Array(Product) }),
)

const orders = HttpApiGroup.make("orders")
  .add(
    HttpApiEndpoint.post("place", "/orders", {
      payload: OrderRequest,
      success: Order.pipe(HttpApiSchema.status(201)),
      error: [NotFound, SoldOut],
    }),
    HttpApiEndpoint.get("find", "/orders/:id", { params: { id: Schema.Int }, success: Order, error: NotFound }),
  )
  .middleware(Authentication)

export const api = HttpApi.make("shop").add(catalog, orders).annotate(OpenApi.Title, "The shop")
