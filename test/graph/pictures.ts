/** Draws docs/images from the shop example: `npm run build && npx node test/graph/pictures.ts`. */
import { Mode, Repo } from "effect-stage"
import { toHtml } from "effect-stage/graph"
import { fileURLToPath } from "node:url"
import { Http } from "effect-stage/http"
import { Database } from "../../examples/shop/database.ts"
import { shop } from "../../examples/shop/shop.ts"
import { Worker } from "../../examples/shop/worker.ts"
import { launch } from "../browser/chromium.ts"

const image = (name: string) => fileURLToPath(new URL(`../../docs/images/${name}`, import.meta.url))

const browser = await launch()
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 880 } })
  await page.setContent(
    toHtml(shop, { title: "shop", activation: [Mode.Prod, Repo.Prod, Database.Sqlite], roots: [Http.Server, Worker] }),
  )
  await page.uncheck("#pruned")
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")])
  await download.saveAs(image("shop.svg"))
  await page.check("#pruned")
  await page.click('#graph .box.planned[aria-label^="shop/OrderStore,"]')
  await page.screenshot({ path: image("page.png") })
} finally {
  await browser.close()
}
